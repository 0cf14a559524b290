"""Tables of evaluations, such as a front or a history."""
