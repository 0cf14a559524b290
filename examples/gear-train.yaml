# Four gears must give a ratio of 6.931. A closer ratio takes a larger gear.
#
# Problem RE36 of Tanabe and Ishibuchi's RE suite (github.com/ryojitanabe/reproblems), with its
# constraint kept as one.
name: gear-train
variables:
  - {name: driver, min: 12, max: 60, count: 2} # teeth
  - {name: driven, min: 12, max: 60, count: 2}
objectives:
  - {name: ratio_error, goal: minimize, formula: "abs(6.931 - prod(driven) / prod(driver))"}
  - {name: largest_gear, goal: minimize, formula: "max(max(driver), max(driven))"}
constraints:
  - {name: relative_error, formula: "ratio_error / 6.931", max: 0.5}
search: {max_evaluations: 5000}
