LIST = 0; 1,2 = 1E-3; 2,1 = 1; START = 1; (*@ event 1: 2 *) RUN;
1,2 = 2E-3; RUN;
COMBINE "both": ALL(#1[1], #2);
