sure positions-of-1988.mod && cat again.MEG
