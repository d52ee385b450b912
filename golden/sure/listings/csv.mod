READ parts/triad;
TIME = 1 TO* 100 BY 10;
RUN;
READ parts/triad;
