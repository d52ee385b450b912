READ parts/triad;
SHOW LAMBDA, TIME, 1-2, 2-4;
RUN;
CALC #U1 - #L1;
X = 1 TO 3 BY 1;
CALC X**2;
