# A common-emitter stage from E12 resistors: see docs/getting-started/ngspice.md.
name: amplifier
variables:
  - {name: r1, series: E12, min: 10000, max: 470000, unit: ohm}
  - {name: r2, series: E12, min: 2200, max: 100000, unit: ohm}
  - {name: rc, series: E12, min: 470, max: 22000, unit: ohm}
  - {name: re1, series: E12, min: 10, max: 470, unit: ohm}
  - {name: re2, series: E12, min: 100, max: 4700, unit: ohm}
objectives:
  - {name: gain, goal: maximize, unit: dB}
  - {name: bandwidth, goal: maximize, unit: Hz}
  - {name: power, goal: minimize, unit: mW}
constraints:
  - {name: swing, min: 2} # Volts either way, before the output clips.
  - {name: drop, formula: "(12 * r2 / (r1 + r2) - 0.7) * rc / (re1 + re2)", min: 2, max: 10} # Across rc.
search: {max_evaluations: 300}
