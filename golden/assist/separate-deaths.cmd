assist separate-deaths.ast -D LAMBDA=2E-4 -D COMMENT=ON -o -
