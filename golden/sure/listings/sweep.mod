READ parts/triad;
