assist define-wrong-shape.ast -D R=3 -D 'LAMBDA=[1, 2]' -o -
