# A gearbox of one gear pair on two shafts: its weight against the stress in the first shaft.
#
# Problem RE35 of Tanabe and Ishibuchi's RE suite (github.com/ryojitanabe/reproblems), with its
# constraints kept as such. Lengths are in centimetres.
name: speed-reducer
variables:
  - {name: face, min: 2.6, max: 3.6, step: 0.01}
  - {name: module, min: 0.7, max: 0.8, step: 0.01}
  - {name: teeth, min: 17, max: 28}
  - {name: span, min: 7.3, max: 8.3, step: 0.01, count: 2} # between each shaft's bearings
  - {name: shaft_1, min: 2.9, max: 3.9, step: 0.01} # diameters
  - {name: shaft_2, min: 5.0, max: 5.5, step: 0.01}
let:
  pitch: module * teeth
  gears: 0.7854 * face * module^2 * (10 * teeth^2 / 3 + 14.933 * teeth - 43.0934)
  bores: 1.508 * face * (shaft_1^2 + shaft_2^2)
  shafts: 7.477 * (shaft_1^3 + shaft_2^3) + 0.7854 * (span_1 * shaft_1^2 + span_2 * shaft_2^2)
objectives:
  - {name: weight, goal: minimize, formula: "gears - bores + shafts"}
  - name: stress
    goal: minimize
    formula: sqrt((745 * span_1 / pitch)^2 + 1.69e7) / (0.1 * shaft_1^3)
constraints:
  - {name: tooth_bending, formula: "face * module^2 * teeth", min: 27}
  - {name: tooth_contact, formula: "face * pitch^2", min: 397.5}
  - {name: stiffness_1, formula: "pitch * shaft_1^4 / span_1^3", min: 1.93}
  - {name: stiffness_2, formula: "pitch * shaft_2^4 / span_2^3", min: 1.93}
  - {name: pinion_size, formula: "pitch", max: 40}
  - {name: face_ratio, formula: "face / module", min: 5, max: 12}
  - {name: clearance_1, formula: "span_1 - 1.5 * shaft_1", min: 1.9}
  - {name: clearance_2, formula: "span_2 - 1.1 * shaft_2", min: 1.9}
  - {name: stress_1, formula: "stress", max: 1300}
  - name: stress_2
    formula: sqrt((745 * span_2 / pitch)^2 + 1.575e8) / (0.1 * shaft_2^3)
    max: 1100
search: {max_evaluations: 5000}
