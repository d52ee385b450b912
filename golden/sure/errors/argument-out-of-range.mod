A = LN(0);
B = SQRT(-1);
C = ARCSIN(2);
D = FACT(2.5);
E = (-8)**0.5;
