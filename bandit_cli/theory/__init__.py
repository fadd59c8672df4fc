"""The formulas of bounds, and the quantities that they use, as pure functions."""
