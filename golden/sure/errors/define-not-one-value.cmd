sure define-not-one-value.mod -D 'LAMBDA=1E-3; TIME=5'
