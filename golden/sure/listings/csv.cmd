sure csv.mod --format csv | sed -E 's/([0-9]\.0*[0-9]{7})[0-9]+/\1/g'
