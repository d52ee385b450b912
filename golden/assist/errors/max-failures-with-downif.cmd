assist max-failures-with-downif.ast --max-failures 1
