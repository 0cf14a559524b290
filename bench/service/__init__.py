"""Throughput, scale and restart time of the service."""
