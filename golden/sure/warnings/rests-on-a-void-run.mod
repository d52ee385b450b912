(*@ void: its rate is a guess *)
1,2 = 1E-4;
RUN;
1,2 = #U1/10;
