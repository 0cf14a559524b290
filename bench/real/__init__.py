"""Physarum beside Gaussian-process search and TPE, on real problems with 100 evaluations."""
