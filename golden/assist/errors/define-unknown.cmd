assist define-unknown.ast -D LAMDA=1E-3 -D NW=2 -D DELTA=5 -o -
