LAMBDA = ;
1,2 = 3*;
