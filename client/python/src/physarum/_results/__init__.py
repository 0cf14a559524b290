"""An ended job, and what can be made of it: a choice, a plot, a report."""
