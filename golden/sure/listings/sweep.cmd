sure sweep.mod -D 'LAMBDA=1E-5 TO* 1E-3 BY 10'
