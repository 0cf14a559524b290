"""Front quality for a given number of evaluations, beside other optimisers."""
