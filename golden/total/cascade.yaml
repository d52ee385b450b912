name: Random targets among counted parts
pools:
  - {name: shelf, count: 2}
variables:
  - {name: hot, start: false}
components:
  - {name: fan, count: 2, failure_rate: 1e-3, common_cause: 0.1, coverage: 0.99}
  - {name: board, count: 4, failure_rate: 1e-4, pools: [shelf], spare_rate: 5,
     intermittent_rate: 1e-4, benign_rate: 1e3, active_rate: 2}
dependencies:
  - FAIL(fan) -> REM(board)
  - IF FAILED(fan) > 0 THEN REC(board) -> hot = true
failure_conditions:
  - WORKING(board) < 2 AND hot
options: {assertions: true}
time: 10
