assist too-many-states.ast --max-states 100 -o -
