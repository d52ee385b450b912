printf '1 0 0\n2 2,5 0\n1 4 0\n' > positions-malformed.MEG && sure positions-malformed.mod
