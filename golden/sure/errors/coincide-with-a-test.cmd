coincide coincide-with-a-test.mod coincide-with-a-test.mod --at 2,2
