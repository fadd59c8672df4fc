"""Classes made at random either do what Python does, or raise."""

import random
import re

import numpy as np
import pytest

from bandit_cli.compiling import UncompiledWarning
from tests.plugins.statements import Statements

pytestmark = pytest.mark.heavy

# All of this is exact in floating point, so no difference can be put down to rounding.
GRAMMAR = {
    "W": [
        *("self.t", "self.whole", "3", "-2", "self.n[I]", "len(self.history[0])", "int(X)"),
        *("(W + W)", "(W * W)", "(W // W)", "(W % 7)", "(W << I)", "(W >> I)", "(W & W)"),
        *("(3 ** (self.t + 9) % 5)", "(B + B)", "(W if B else W)", "min(W, W)", "round(X)"),
    ],
    "X": ["self.x", "0.5", "self.a[I]", "A.sum()", "A.max()", "(X - W)", "(X % 3)", "(X // 2)"],
    "B": ["(W > W)", "(X <= X)", "(not W)", "(B and B)", "(B | B)", "(A > 2).any()"],
    "I": ["1", "-1", "self.t % 5", "self.t", "self.rng.integers(5)"],
    "A": ["self.a", "self.a[::-1]", "self.table[I]", "self.bump()", "(A + A)", "(A * W % 9)"],
    "S": [
        *("self.whole = W % 1000", "self.x = X % 64", "self.a[I] = X % 64", "self.a = A % 16"),
        *("self.a -= A; self.a %= 8", "self.a[1:] += A[:-1]; self.a %= 8", "self.a = A"),
        *("self.history[0].append(X)", "self.n[I] = W % 9", "self.x, self.a[I] = X % 9, X % 9"),
        *("if B: kept = W\nif B: self.whole = kept % 9", "for i in range(W % 3): S0"),
    ],
}
GRAMMAR["S0"] = GRAMMAR["S"][:10]
LEAVES = 3  # the first choices of each rule lead no deeper


def expand(symbol, rng, depth=0):
    choices = GRAMMAR[symbol][: LEAVES if depth > 2 else None]
    return re.sub(r"\b(S0|[WXBIAS])\b", lambda m: expand(m[0], rng, depth + 1), rng.choice(choices))


def history(policy, rounds=24):
    """Past the rounds that the running check covers. None if it raises."""
    try:
        for _ in range(rounds):
            policy.update(policy.select(), 0.5)
    except (ArithmeticError, LookupError, NameError, TypeError, ValueError):
        return None
    return [policy.whole, policy.x, *policy.a, *policy.n, *policy.table.ravel(), *policy.history[0]]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("seed", "count"), [(0, 3), *(pytest.param(s, 16, marks=pytest.mark.slow) for s in (1, 2))]
)
def test_a_generated_class_agrees_or_raises(seed, count, tmp_path_factory):
    rng = random.Random(seed)
    statements = Statements(*(expand("S", rng) for _ in range(count)))
    try:
        statements.policies(0, tmp_path_factory)
    except UncompiledWarning as error:
        quoted = [line.strip() for line in str(error).splitlines()[1:] if line.startswith("    ")]
        statements[:] = [each for each in statements if not any(q in each for q in quoted)]
    agreed = 0
    for case, statement in enumerate(statements):
        plain, fast = map(history, statements.policies(case, tmp_path_factory))
        if fast is not None:
            assert plain is not None, statement
            np.testing.assert_array_equal(fast, plain, statement)
            agreed += 1
    assert agreed >= count // 3  # or raising would always pass
