sure define-built-into-states.mod -D N=3
