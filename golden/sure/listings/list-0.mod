READ parts/triad;
LIST = 0;
