LIST = 0; (*@ event 1: two *) 1,2 = 1E-3; RUN;
1,2 = 2E-3; RUN;
COMBINE "both": ALL(#1[1], #2);
