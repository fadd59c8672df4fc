"""Bounds and claims, as pure functions. docs/bounds.md states them."""
