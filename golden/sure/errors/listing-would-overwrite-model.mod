1,2 = 1E-4;
RUN listing-would-overwrite-model.mod;
RUN other.mod;
RUN nowhere/out.dat;
