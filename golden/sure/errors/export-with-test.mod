LIST = 0;
1,2 = 1E-4;
2,1 = 0.1;
DOWN 1 "no pump": 2;
START = 1;
TEST PUMP EVERY 5;
2,1 = AT PUMP;
