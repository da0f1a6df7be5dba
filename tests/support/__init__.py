"""Helpers that the black-box tests and the benchmark share."""
