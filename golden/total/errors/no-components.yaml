failure_conditions:
  - TRUE
