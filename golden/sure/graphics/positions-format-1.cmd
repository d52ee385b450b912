sure positions-format-1.mod && cmp again.MEG parts/triad.MEG && cat again.MEG
