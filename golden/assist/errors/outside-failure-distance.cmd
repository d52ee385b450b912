assist outside-failure-distance.ast --max-failures 1
