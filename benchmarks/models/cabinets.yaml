# Three cabinets, each with a triad of processors and their memories, on shared spares and power supplies.
format: 1
name: Three cabinets
time: 10

pools:
  - {name: shelf, count: 2, failure_rate: 1e-5, detection: full}

components:
  - {name: cpu, repeat: 3, count: 3, failure_rate: 1e-4, pools: [shelf], spare_rate: 360, degrade: 3-2-1, degrade_rate: 360}
  - {name: memory, repeat: 3, count: 3, failure_rate: 5e-5, degrade: 3-2-1, degrade_rate: 720}
  - {name: power, count: 3, failure_rate: 2e-5}

dependencies:
  - REM(cpu.1) -> REM(memory.1[=])
  - REM(cpu.2) -> REM(memory.2[=])
  - REM(cpu.3) -> REM(memory.3[=])

failure_conditions:
  - MAJ(cpu.1) OR MAJ(cpu.2) OR MAJ(cpu.3)
  - MAJ(memory.1) OR MAJ(memory.2) OR MAJ(memory.3)
  - WORKING(power) = 0

options:
  prune_after: 4
