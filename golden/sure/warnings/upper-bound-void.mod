(*@ void: some states were left out *)
1,2 = 1E-4;
