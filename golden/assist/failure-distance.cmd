assist failure-distance.ast --max-failures 0 --distance exact --cuts && cat failure-distance.mod
