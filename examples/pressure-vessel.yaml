# A cylindrical air tank with hemispherical heads, rolled from plate that comes in sixteenths of an
# inch. How much air can each dollar hold?
#
# The cost and the stress limits are problem RE23 of Tanabe and Ishibuchi's RE suite
# (github.com/ryojitanabe/reproblems). Its least volume is an objective here. Lengths are in inches.
name: pressure-vessel
variables:
  - {name: shell, min: 0.0625, max: 6.25, step: 0.0625}
  - {name: head, min: 0.0625, max: 6.25, step: 0.0625}
  - {name: radius, min: 10, max: 200}
  - {name: length, min: 10, max: 240}
let:
  material: 0.6224 * shell * radius * length + 1.7781 * head * radius^2
  welding: 3.1661 * shell^2 * length + 19.84 * shell^2 * radius
objectives:
  - {name: cost, goal: minimize, formula: "material + welding"}
  - {name: volume, goal: maximize, formula: "pi * radius^2 * (length + 4 / 3 * radius)"}
constraints:
  - {name: shell_margin, formula: "shell - 0.0193 * radius", min: 0}
  - {name: head_margin, formula: "head - 0.00954 * radius", min: 0}
search: {max_evaluations: 5000}
