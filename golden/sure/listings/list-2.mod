READ parts/triad;
LIST = 2;
