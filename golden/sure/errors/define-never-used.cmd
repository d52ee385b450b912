sure define-never-used.mod -D LAMDA=1E-3 -D N=4
