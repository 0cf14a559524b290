# The order in which to run eight batches through a paint line. Each change of colour takes cleaning,
# and each batch keeps a customer waiting. The figures are made up.
name: schedule
variables:
  - {name: batch, permutation: 8} # batch_1 runs first
  - {name: rinse, type: bool} # a rinsing station cuts the cleaning, at a price
  - {name: pressure, type: real, min: 1, max: 6, unit: bar, when: rinse}
data:
  minutes: [35, 20, 50, 15, 40, 25, 60, 30]
  cleaning: # minutes, from the row's batch to the column's
    - [0, 4, 9, 12, 6, 14, 18, 10]
    - [16, 0, 5, 9, 12, 8, 13, 6]
    - [24, 15, 0, 4, 20, 7, 8, 11]
    - [30, 22, 12, 0, 25, 10, 5, 17]
    - [11, 7, 8, 10, 0, 12, 16, 5]
    - [28, 19, 9, 6, 22, 0, 4, 14]
    - [38, 30, 21, 13, 33, 12, 0, 26]
    - [20, 10, 6, 7, 14, 5, 11, 0]
  waiting: [8, 7, 6, 5, 4, 3, 2, 1] # how many batches wait on each place in the order
  place: [1, 2, 3, 4, 5, 6, 7, 8]
let:
  changes: cleaning[batch[1:7]][batch[2:8]] / (1 + 0.2 * pressure) # pressure is 0 without rinse
objectives:
  - name: mean_wait
    unit: min
    formula: (dot(waiting, minutes[batch]) + dot(waiting[2:8], changes)) / 8
    threshold: 165
  - {name: cost, unit: EUR, formula: "3 * sum(changes) + 20 * rinse + 2 * pressure^2"}
constraints:
  - name: primer_first # batch 5 primes the parts of batch 2
    formula: dot(place, batch == 2) - dot(place, batch == 5)
    min: 1
search: {max_evaluations: 1000}
