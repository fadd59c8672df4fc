"""The tables of Ito, Tsuchiya and Honda, and what their paper calls each algorithm."""

from bandit_cli.profiles.printed_names import PRINTED_NAMES

PROPOSED, LOWER_BOUND = "lb-inf-v", "Lower bound"
NAMES = PRINTED_NAMES | {PROPOSED: "Proposed"}
