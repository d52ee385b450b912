assist failure-rates-exceeded-later.ast --max-failures 1 -o -
