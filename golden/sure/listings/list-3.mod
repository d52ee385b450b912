READ parts/triad;
LIST = 3;
