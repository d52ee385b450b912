assist failure-rates-exceeded.ast --max-failures 2
