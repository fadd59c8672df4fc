"""Figures that are fit for a paper as they come."""
