time: 10
components:
  - {name: pump, count: 1, failure_rate: 1e-5, spares: 1, spare_rate: 60}
  - {name: fan, count: 2, failure_rate: 1e-5, spares: 1, spare_rate: 60}
  - {name: motor, count: 1, failure_rate: 1e-5, spares: 1, spare_rate: 60}
  - {name: belt, count: 1}
dependencies:
  - FAIL(motor) -> FAIL(belt)
failure_conditions:
  - EXH(pump)
  - MAJ(fan)
  - EXH(belt)
