variables:
  - {name: x, min: 0, max: 99}
  - {name: y, min: 0, max: 99}
objectives:
  - {name: cost, formula: "x + y"}
  - {name: loss}
# With one attempt, any failure shows in the history.
search: {max_evaluations: 60, max_attempts: 1}
