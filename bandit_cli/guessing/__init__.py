"""Guessing how a data file should be read, for `bandit init --data`. A run never guesses."""
