"""Users' own algorithms and environments, named as `file.py:Class` or `module:Class`."""
