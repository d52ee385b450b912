GET positions-format-newer;
1,2 = 1E-4;
