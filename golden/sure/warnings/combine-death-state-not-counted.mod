LIST = 0; 1,2 = 1E-3; 1,3 = 1E-3; RUN;
LIST = 0; 1,2 = 2E-3; RUN;
COMBINE "both": ALL(#1[2], #2);
