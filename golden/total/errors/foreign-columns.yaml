time: 10⁵
mission_time: 1 year
availability: 0.999
components:
  - {name: a, count: 3, lambda_du: 1e-6, dc: 0.9, beta: 0.1, beta_d: 0.05}
  - {name: b, count: 3, failure_rate_fit: 100, repair_time: 8, proof_test_interval: 8760, mtbf (laps): 5}
failure_conditions: [MAJ(a)]
