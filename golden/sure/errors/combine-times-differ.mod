TIME = 5; 1,2 = 1E-3; RUN;
1,2 = 2E-3; RUN;
COMBINE "both": ALL(#1, #2);
