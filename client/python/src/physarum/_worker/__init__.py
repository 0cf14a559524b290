"""Evaluating a job's candidates with the user's function."""
