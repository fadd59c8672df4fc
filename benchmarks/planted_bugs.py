"""Plain versions of four algorithms, and one-line bugs to plant in them."""

from pathlib import Path

EXP3 = """
class Mine:
    def __init__(self, arms, horizon, rng):
        self.arms, self.t = arms, 0
        self.rng = rng
        self.total = np.zeros(arms)

    def select(self):
        self.t += 1
        eta = np.sqrt(np.log(self.arms) / (self.t * self.arms))
        weights = np.exp(-eta * (self.total - self.total.min()))
        self.p = weights / weights.sum()
        return self.rng.choice(self.arms, p=self.p)

    def probabilities(self):
        return self.p

    def update(self, arm, loss):
        self.total[arm] += loss / self.p[arm]
"""
UCB = """
class Mine:
    def __init__(self, arms, horizon, rng):
        self.t, self.horizon = 0, horizon
        self.pulls = np.zeros(arms)
        self.means = np.zeros(arms)

    def select(self):
        self.t += 1
        if self.t <= len(self.pulls):
            return self.t - 1
        bonus = np.sqrt(2 * np.log(self.t) / self.pulls)
        return np.argmin(self.means - bonus)

    def update(self, arm, loss):
        self.pulls[arm] += 1
        self.means[arm] += (loss - self.means[arm]) / self.pulls[arm]
"""
THOMPSON = """
class Mine:
    def __init__(self, arms, horizon, rng):
        self.rng = rng
        self.ones, self.zeros = np.zeros(arms), np.zeros(arms)

    def select(self):
        return np.argmin(self.rng.beta(self.ones + 1, self.zeros + 1))

    def update(self, arm, loss):
        bit = self.rng.random() < loss
        self.ones[arm] += bit
        self.zeros[arm] += 1 - bit
"""
TSALLIS = """
class Mine:
    def __init__(self, arms, horizon, rng):
        self.arms, self.t = arms, 0
        self.rng = rng
        self.total = np.zeros(arms)

    def select(self):
        self.t += 1
        eta = 2 / np.sqrt(self.t)
        x = self.total.min() - 2 / eta
        for _ in range(50):
            w = 4 / (eta * (self.total - x)) ** 2
            if abs(w.sum() - 1) < 1e-10:
                break
            x -= (w.sum() - 1) / (eta * (w**1.5).sum())
        self.p = w / w.sum()
        return min(np.searchsorted(self.p.cumsum(), self.rng.random()), self.arms - 1)

    def probabilities(self):
        return self.p

    def update(self, arm, loss):
        self.total[arm] += loss / self.p[arm]
"""
# By the built-in that each restates: its source, and the attribute that sums its loss estimates.
CORRECT = {
    "exp3": (EXP3, "total"),
    "ucb1": (UCB, None),
    "thompson": (THOMPSON, None),
    "tsallis-inf-iw": (TSALLIS, "total"),
}
# What is right, and what replaces it.
BUGS = {
    "exp3": {
        "the exponent's sign": ("np.exp(-eta", "np.exp(eta"),
        "no importance weight": ("loss / self.p[arm]", "loss"),
        "a clock that starts at 1": ("arms, 0", "arms, 1"),
        "the likeliest arm, not a draw": (
            "self.rng.choice(self.arms, p=self.p)",
            "self.p.argmax()",
        ),
        "an unseeded generator": ("self.rng = rng", "self.rng = np.random.default_rng()"),
        "no K in the rate": ("(self.t * self.arms)", "self.t"),
        "the weight of arm 0": ("self.p[arm]", "self.p[0]"),
        "= for +=": ("self.total[arm] +=", "self.total[arm] ="),
    },
    "ucb1": {
        "the bonus's sign": ("self.means - bonus", "self.means + bonus"),
        "argmax for argmin": ("np.argmin", "np.argmax"),
        "a clock that is one behind": ("np.log(self.t)", "np.log(self.t - 1)"),
        "no root": ("np.sqrt(2", "(2"),
        "log T for log t": ("np.log(self.t)", "np.log(self.horizon)"),
        "a mean over all rounds": ("/ self.pulls[arm]", "/ self.t"),
        "the last arm is not tried first": ("self.t <= len", "self.t < len"),
    },
    "thompson": {
        "the counts swapped": ("self.ones + 1, self.zeros + 1", "self.zeros + 1, self.ones + 1"),
        "a generator with a fixed seed": ("self.rng = rng", "self.rng = np.random.default_rng(0)"),
        "NumPy's global generator": ("self.rng.beta", "np.random.beta"),
        "a threshold, not a draw": ("self.rng.random() < loss", "0.5 < loss"),
        "every pull counts as a zero": ("+= 1 - bit", "+= 1"),
        "a prior off by one": ("self.ones + 1", "self.ones + 2"),
        "one array for both counts": (
            "self.ones, self.zeros = np.zeros(arms), np.zeros(arms)",
            "self.ones = self.zeros = np.zeros(arms)",
        ),
    },
    "tsallis-inf-iw": {
        "the estimate's sign": ("self.total[arm] +=", "self.total[arm] -="),
        "the root of the weight": ("loss / self.p[arm]", "loss / np.sqrt(self.p[arm])"),
        "a clock that is one ahead": ("np.sqrt(self.t)", "np.sqrt(self.t + 1)"),
        "a draw from the weights' roots": (
            "self.p.cumsum()",
            "(w**0.5 / (w**0.5).sum()).cumsum()",
        ),
        "a generator with a fixed seed": ("self.rng = rng", "self.rng = np.random.default_rng(1)"),
        "one step of the solver": ("range(50)", "range(1)"),
        "half the rate": ("eta = 2 /", "eta = 1 /"),
        "a floor under the weight": ("loss / self.p[arm]", "loss / max(self.p[arm], 0.01)"),
    },
}

# These were written after the first trials, which were not adjusted to them.
HELD_OUT = {
    "exp3": {
        "log₂ K in the rate": ("np.log(self.arms)", "np.log2(self.arms)"),
        "a smoothed weight": ("/ self.p[arm]", "/ (self.p[arm] + 1e-3)"),
        "totals in whole numbers": ("np.zeros(arms)", "np.zeros(arms, int)"),
        "the largest total taken out": ("self.total.min()", "self.total.max()"),
        "a reward's estimate": ("+= loss /", "-= (1 - loss) /"),
    },
    "ucb1": {
        "pulls that start at 1": ("self.pulls = np.zeros", "self.pulls = np.ones"),
        "log₁₀ t": ("np.log(self.t)", "np.log10(self.t)"),
        "a rounded loss": ("(loss - self", "(round(loss) - self"),
        "a step that is one too small": ("/ self.pulls[arm]", "/ (self.pulls[arm] + 1)"),
        "a bonus that is capped at 1": ("- bonus", "- np.minimum(bonus, 1)"),
    },
    "thompson": {
        "Jeffreys' prior": ("+ 1, self.zeros + 1", "+ 0.5, self.zeros + 0.5"),
        "the loss, not a bit": ("self.rng.random() < loss", "loss"),
        "the bit reversed": ("< loss", "> loss"),
        "doubled counts": ("self.ones + 1, self.zeros", "2 * self.ones + 1, 2 * self.zeros"),
        "the last arm left out": ("self.zeros + 1))", "self.zeros + 1)[:-1])"),
    },
    "tsallis-inf-iw": {
        "K in the rate": ("np.sqrt(self.t)", "np.sqrt(self.t * self.arms)"),
        "a loose solver": ("1e-10", "1e-1"),
        "the last arm is never drawn": ("self.arms - 1)", "self.arms - 2)"),
        "a squared loss": ("+= loss /", "+= loss**2 /"),
        "a squared uniform draw": ("self.rng.random()", "self.rng.random() ** 2"),
    },
}


def write_class(path: Path, algorithm: str, bug: str | None = None) -> str:
    """Returns the name under which `check` finds it."""
    source = CORRECT[algorithm][0]
    if bug:
        right, wrong = (BUGS[algorithm] | HELD_OUT[algorithm])[bug]
        if source.count(right) != 1:
            raise ValueError(f"`{right}` must stand once in {algorithm}")
        source = source.replace(right, wrong)
    path.write_text(f"import numpy as np\n\n{source}", "utf-8")
    return f"{path}:Mine"
