(*@ unit TIME, TI: h *) (*@ require: 1E-3 *)
MEASURE PFDAVG;  TIME = 87600;  TI = 876 TO* 87600 BY 10;  START = 1;  LIST = 1;
TEST PROOF EVERY TI;
1,2 = 1E-7;  2,1 = AT PROOF;  DOWN 1 "stuck": 2;
