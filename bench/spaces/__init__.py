"""Log scales, conditions, permutations and thresholds, each against its alternative."""
