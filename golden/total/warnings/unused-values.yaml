constants: {IDLE: 1}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade_rate: 1e3, spare_rate: 1e3, benign_rate: 1, spare_failure_rate: 1e-4}
  - {name: bus, count: 1, failure_rate: 1e-5, degrade: 3-2-1, degrade_rate: 1e3, spare_detection: full}
failure_conditions:
  - MAJ(cpu)
  - EXH(bus)
time: 10
