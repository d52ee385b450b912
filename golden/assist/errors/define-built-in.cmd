assist define-built-in.ast -D SPARES=3 -o -
