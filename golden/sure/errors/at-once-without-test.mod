1,2 = 1E-4;
3,1 = AT ONCE;
