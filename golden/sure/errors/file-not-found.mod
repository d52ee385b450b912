READ nowhere;
