"""Each method of `rng` gives NumPy's numbers, leaves NumPy's state, and refuses what NumPy does."""

import itertools
import textwrap

import numpy as np
import pytest

import bandit_cli
from bandit_cli.compiling.draws import METHODS

PLUGIN = """import numpy as np, bandit_cli

class Plain:
    def __init__(self, arms, horizon, rng):
        self.rng, self.given, self.drawn = rng, np.zeros(2), np.zeros(12)

    def select(self):
        return 0

    def keep(self, drawn):
        self.drawn[: drawn.size] = drawn.ravel()

    def update(self, arm, loss):
        rng, a, b = self.rng, self.given[0], self.given[1]
        m, n = int(a) if abs(a) < 1e9 else 7, int(b) if abs(b) < 1e9 else 2**40
        row, items = np.array([a, b, 0.5]), np.arange(min(n, 6))
{}

@bandit_cli.compiled
class Fast(Plain):
    pass
"""
WITHOUT = ["random", "standard_normal", "standard_cauchy", "standard_exponential"]
WITH_ONE = ["standard_gamma", "standard_t", "exponential", "weibull", "pareto", "chisquare"]
WITH_ONE += ["geometric", "poisson"]
WITH_TWO = ["uniform", "normal", "gumbel", "laplace", "logistic", "lognormal", "gamma", "beta"]
SINGLE = [f"{name}()" for name in WITHOUT] + [f"{name}(a)" for name in WITH_ONE]
SINGLE += [f"{name}(a, b)" for name in WITH_TWO]
SINGLE += ["binomial(m, b)", "integers(n)", "integers(m, n, endpoint=True)", "choice(m)"]
SINGLE += ["choice(3, p=row)", "choice(items)"]
SEVERAL = [f"{name}(min(m, 4))" for name in WITHOUT] + [f"{name}(row)" for name in WITH_ONE]
SEVERAL += [f"{name}(row, b, size=(2, 3))" for name in WITH_TWO]
SEVERAL += ["binomial(np.arange(3) * m, b)", "integers(m, items + 3)", "normal(row, items)"]
SEVERAL += [
    "choice(m, min(n, 9))",
    "choice(abs(m), min(n, 9), replace=False)",
    "choice(3, 4, p=row)",
]
SEVERAL += ["permutation(min(m, 9))", "permutation(row)", "dirichlet(row + 0)"]
SEVERAL += ["dirichlet(row[:2] + 0)"]  # which makes -0.0 into 0.0, or NumPy would never return
SEVERAL += ["multinomial(9, row)", "multinomial(m, row[1:])", "multinomial(9, row[::-1])"]
SEVERAL += ["shuffle(items); self.keep(items)"]
VALUES = [-1, -0.0, 0, 0.05, 0.25, 0.5, 1, 3, 200, 1e19, np.inf, np.nan]


def statement(call):
    if call in SINGLE:
        return f"self.drawn[0] = rng.{call}"
    return f"rng.{call}" if ";" in call else f"self.keep(rng.{call})"


def players(calls, folder):
    lines = (f"if arm == {arm}: {statement(call)}" for arm, call in enumerate(calls))
    file = folder / f"draws_{len(calls)}.py"
    file.write_text(PLUGIN.format(textwrap.indent("\n".join(lines), " " * 8)))
    for name in ("Plain", "Fast"):
        policy = bandit_cli.make_policy(f"{file}:{name}", len(calls), 10)
        yield policy, policy.rng, policy.given, policy.drawn


def draw(player, arm, values):
    """None if it refuses them."""
    policy, rng, given, drawn = player
    rng.bit_generator.state, given[:], drawn[:] = np.random.PCG64(arm).state, values, 0
    try:
        policy.update(arm, 0.0)
    except bandit_cli.InputError:  # the running check found a difference
        raise
    except (ValueError, OverflowError):
        return None
    return drawn.copy(), rng.bit_generator.state


def test_every_method_is_tried():
    assert {call.partition("(")[0] for call in SINGLE + SEVERAL} == set(METHODS)


@pytest.mark.heavy
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("call", SINGLE + SEVERAL)
def test_it_draws_as_numpy_does(call, tmp_path_factory):
    calls = SINGLE if call in SINGLE else SEVERAL
    plain, fast = players(calls, tmp_path_factory.getbasetemp())
    drew = 0
    for values in itertools.product(VALUES, VALUES):
        expected, found = (draw(each, calls.index(call), values) for each in (plain, fast))
        if found is None and np.isnan(values).any():
            continue  # NumPy may go on to draw NaN
        assert (found is None) == (expected is None), values
        if expected:
            np.testing.assert_allclose(found[0], expected[0], rtol=1e-14, err_msg=str(values))
            assert found[1] == expected[1], values
            drew += 1
    assert drew
