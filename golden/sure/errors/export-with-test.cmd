sure export-with-test.mod --export out.drn
