(*@ unit TIME: h *) (*@ require: 1E-9/h *) 1,2 = 1E-10;  TIME = 10;  RUN;
(*@ unit TIME: h *) (*@ require: 1E-9/h *) 1,2 = 1E-10;  TIME = 20;  RUN;
ORPROB;
