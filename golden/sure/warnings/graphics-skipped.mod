PLOT;
GET nowhere;
1,2 = 1E-4;
DISP COPY;
SAVE graphics-skipped.mod;
RUN;
CALC 2*3;
PLOT XYLOG;
ZOOM;
