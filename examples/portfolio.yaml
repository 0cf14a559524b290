# Which of twelve projects to fund, within a budget and the people there are. The figures are made up.
name: portfolio
variables:
  - {name: fund, min: 0, max: 1, count: 12}
data:
  price: [120, 340, 90, 410, 150, 275, 60, 520, 180, 230, 310, 75]
  payoff: [200, 610, 110, 900, 260, 390, 95, 1250, 240, 470, 520, 160]
  spread: [30, 150, 10, 320, 60, 45, 15, 540, 20, 140, 90, 70] # standard deviation of the payoff
  people: [2, 5, 1, 7, 3, 4, 1, 9, 2, 4, 6, 2]
objectives:
  - {name: profit, goal: maximize, formula: "dot(payoff - price, fund)"}
  - {name: risk, goal: minimize, formula: "sqrt(dot(spread^2, fund))"}
constraints:
  - {name: spend, formula: "dot(price, fund)", max: 1400}
  - {name: staff, formula: "dot(people, fund)", max: 24}
  - {name: projects, formula: "sum(fund)", min: 3}
  - {name: needs_project_2, formula: "fund[8] - fund[2]", max: 0}
search: {algorithm: exhaustive} # 4,096 cells, so the exact front takes a moment
