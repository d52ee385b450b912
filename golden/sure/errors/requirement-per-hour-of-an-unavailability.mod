(*@ unit TIME: h *) (*@ require: 1E-9/h *)
MEASURE UNAVAILABILITY;
1,2 = 1E-4;  2,1 = 0.1;  DOWN 1 "off": 2;
