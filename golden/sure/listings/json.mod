READ parts/triad;
LIST = 4;
SHOW LAMBDA;
