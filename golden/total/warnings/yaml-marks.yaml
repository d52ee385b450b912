name: Pump #2
time: 100
constants: {slow: &rate 1e-5, fast: &rate 1e-4}
components:
  - {name: pump, count: 2, failure_rate: *rate}
  - name: valve
    count: 2
    failure_rate: slow + fast
    coverage: #REF!
failure_conditions:
  - ! FAILED(valve) = 0 AND EXH(pump)
  - &EXH(valve)
  - 0 < FAILED(pump)
    - FAILED(valve)
