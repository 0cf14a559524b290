# A finned heat sink whose temperature comes from a script:
#   physarum solve examples/heat-sink/problem.yaml --exec "python3 examples/heat-sink/simulate.py"
name: heat-sink
variables:
  - {name: fins, min: 4, max: 40}
  - {name: height, min: 10, max: 60, step: 2} # millimetres
  - {name: thickness, values: [0.5, 0.8, 1, 1.5, 2, 3]}
  - {name: metal, choices: [aluminium, copper]}
data:
  density: {aluminium: 2.7, copper: 8.96}
objectives:
  - name: grams
    goal: minimize
    formula: density[metal] * 80 * (80 * 4 + fins * height * thickness) / 1000
  - {name: celsius, goal: minimize} # from the script
constraints:
  - {name: gap, formula: "(80 - fins * thickness) / (fins - 1)", min: 1.5} # checked before it runs
search: {max_evaluations: 150}
