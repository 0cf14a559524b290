"""Each module runs one optimiser, and returns the designs that it evaluated, in order."""
