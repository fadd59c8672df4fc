"""Timings, and the comparison with published curves."""
