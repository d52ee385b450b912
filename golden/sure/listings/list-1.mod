READ parts/triad;
LIST = 1;
