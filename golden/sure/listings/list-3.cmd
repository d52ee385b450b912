sure list-3.mod && cat list-3.ini
