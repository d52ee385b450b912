total2assist define-names-a-column.yaml -o - -D 'test_interval=6 months' -D TC_valve=90% -D measure=PFH
