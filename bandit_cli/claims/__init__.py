"""What is claimed about an algorithm, where, and whether runs refute it.

A `Claim` (claim.py) on one instance is a `Bound`. With that instance's runs it gives `Evidence`
(evidence.py), which testing.py turns into a verdict.
"""
