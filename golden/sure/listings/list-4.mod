READ parts/triad;
LIST = 4;
