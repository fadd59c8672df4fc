"""A class that does not follow our protocol, turned into one that does.

names.py says what people call things. From that, candidates.py lists the ways in which the class
might be called, each a `Reading` (reading.py), and probing.py picks one by playing a few rounds.
A `Foreign` object (player.py) makes the calls, and generators.py gives it draws of its own.
"""
