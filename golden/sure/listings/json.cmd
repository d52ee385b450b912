sure json.mod -q --format json | sed -E 's/([0-9]\.0*[0-9]{7})[0-9]+/\1/g'
