A = SQR(2);
B = 2;
C = B(1 + 1);
