"""How well a job copes with noisy evaluations."""
