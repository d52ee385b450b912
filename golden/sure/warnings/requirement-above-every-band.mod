(*@ require: 1E-3 *)
MEASURE PFH;  TIME = 8760;
1,2 = 1E-6;  2,1 = 1;  START = 1;
DOWN 1 "off": 2;
