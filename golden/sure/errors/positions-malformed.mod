GET positions-malformed;
1,2 = 1E-4;
