"""The tables of Ito, Tsuchiya and Honda, and what their paper calls each algorithm."""

PROPOSED, LOWER_BOUND = "lb-inf-v", "Lower bound"
NAMES = {
    "ucb-v": "UCB-V",
    "dmed": "DMED",
    "tsallis-inf-iw": "Tsallis-INF (IW)",
    "tsallis-inf-rv": "Tsallis-INF (RV)",
    "tsallis-inf-rv-const": "Tsallis-INF (RV-const)",
    "lb-inf": "LB-INF",
    PROPOSED: "Proposed",
}
