"""Where the paper's theory starts. Kernels and reports both need it, so it imports nothing."""


def theory_horizon(arms: int) -> int:
    """The least T that the paper's proofs cover, and the length of the first doubling epoch."""
    return max(55, arms)
