1,2 = 1E-4;
LIST = 3;
RUN;
1,2 = 1E-4;
READ phase-wrote-no-ini.ini;
RUN;
1,2 = 1E-4;
READ phase-wrote-no-ini.ini;
