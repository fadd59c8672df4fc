"""From evidence to a verdict."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from bandit_cli.claims.evidence import Evidence
from bandit_cli.claims.testing import judge, verdict_on
from bandit_cli.estimation import Limits, interval_from_range, p_from_range
from benchmarks.false_alarms import CHANCES, exact_chances

UP_TO_400 = Limits(0, 400)


def stubborn(wrong, seeds):
    """Runs that play one arm for ever, and so lose either 400 or nothing."""
    return 400.0 * (np.arange(seeds) < wrong)


@pytest.mark.parametrize("seeds", [8, 32, 256])
@pytest.mark.parametrize(("rare", "sign"), [(0, 1), (1000, -1)], ids=["upper", "lower"])
def test_rare_runs_never_raise_the_chance_of_a_false_violation(rare, sign, seeds):
    chances = [
        exact_chances(u, rare, chance, seeds, sign) for u, chance in product((5, 900), CHANCES)
    ]
    violated, doubtful = np.max(chances, axis=0)
    assert violated <= 0.01
    assert doubtful > 0.4 or seeds == 8 or sign > 0  # so these cases do fool a test with no range


@pytest.mark.parametrize("seeds", [2, 8, 32])
@pytest.mark.parametrize("arms", [2, 8, 32])
def test_a_true_bound_on_a_plateau_is_rarely_called_violated(arms, seeds):
    share, counts = 1 - 1 / arms, np.arange(seeds + 1)
    found = [judge(Evidence(stubborn(k, seeds), 400 * share, UP_TO_400)).verdict for k in counts]
    assert stats.binom.pmf(counts, seeds, share)[np.equal(found, "violated")].sum() <= 0.01


def test_steady_runs_refute_a_bound_once_no_rare_run_could_explain_them():
    """A mean of 100 needs a fifth of the runs at 0, which 16 runs miss with a chance of 2.8%."""
    verdicts = [judge(Evidence(np.full(n, 125.0), 100.0, UP_TO_400)).verdict for n in (16, 32)]
    assert verdicts == ["inconclusive", "violated"]


@pytest.mark.parametrize(
    ("errors", "tests", "verdict"),
    [
        (-3, 1, "holds"),
        (-1, 1, "inconclusive"),
        (3, 1, "doubtful"),
        (3, 100, "inconclusive"),
        (5, 100, "doubtful"),
    ],
)
def test_students_test_alone_gives_at_most_a_doubt(errors, tests, verdict):
    """The mean lies so many standard errors above the bound. For 99 degrees of freedom, Student's
    one-sided 1% point is 2.36, and his 0.01% point is 3.86."""
    noise = np.tile([-1.0, 1.0], 50) * np.sqrt(99)
    assert judge(Evidence(100 + errors + noise, 100.0), tests).verdict == verdict


def test_without_a_range_nothing_is_violated():
    runs = np.random.default_rng(0).normal(300, 1, 1000)
    assert judge(Evidence(runs, 100.0, UP_TO_400)).verdict == "violated"
    for limits in (Limits(), Limits(299.5, 400)):  # the runs themselves belie the second
        found = judge(Evidence(runs, 100.0, limits))
        assert (found.verdict, found.reason, found.seeds_needed) == ("doubtful", "no range", None)


def test_no_skew_excuses_a_clear_violation():
    runs = stubborn(29, 32)
    assert judge(Evidence(runs, 200.0, UP_TO_400)).verdict == "violated"
    assert judge(Evidence(400 - runs, 200.0, UP_TO_400, sign=-1)).verdict == "violated"


def test_a_mean_that_is_made_of_rare_runs_can_be_refuted():
    """One run in 200 loses 400, so the mean is 2."""
    assert judge(Evidence(stubborn(100, 20_000), 1.0, UP_TO_400)).verdict == "violated"


def test_a_chosen_comparator_divides_the_level():
    """The best bet multiplies the wealth by 1.25 a run, and 1.25³² is about 1,260."""
    runs = np.full(32, 125.0)
    verdicts = [judge(Evidence(runs, 100.0, UP_TO_400, choices=k)).verdict for k in (1, 32)]
    assert verdicts == ["violated", "doubtful"]


def test_a_chosen_comparator_cannot_refute_a_true_lower_bound():
    """Regret is 0 ± 1 against one arm, and always −0.01 against the other, so it is 0. Half of the
    samples pick the steady arm, whose runs then all lie below that."""
    steady = Evidence(np.full(2000, -0.01), 0.0, Limits(-1, 1), sign=-1)
    assert judge(steady).verdict == "violated"
    assert judge(Evidence(**vars(steady) | {"choices": 2})).verdict == "doubtful"
    assert judge(Evidence(**vars(steady) | {"choices": 2, "bound": 0.2})).verdict == "violated"


def test_hoeffdings_inequality_is_exact_if_every_run_is_at_an_end():
    assert p_from_range(3.0, Limits(-1, 3), 10) == pytest.approx(0.25**10)
    assert interval_from_range(0.0, Limits(0, 2), 10, 0.01) == pytest.approx((0, 2 - 2 * 0.01**0.1))


def test_runs_that_all_touch_the_bound_may_hide_a_rare_one_above_it():
    assert judge(Evidence(np.full(99, 20.0), 20.0)).verdict == "inconclusive"
    assert judge(Evidence(np.full(99, 19.0), 20.0)).verdict == "holds"


def test_the_seeds_that_would_show_that_it_holds():
    """Student needs (2.35/0.2)² = 138 seeds: 256, which is then doubled."""
    found = judge(Evidence(np.tile([99.0, 101], 8), 100.2))
    assert (found.verdict, found.seeds_needed) == ("inconclusive", 512)
    assert judge(Evidence(np.tile([99.0, 101], 256), 100.2)).verdict == "holds"
    assert judge(Evidence(np.full(9, 100.0), 100.0, UP_TO_400)).seeds_needed is None


def test_the_seeds_that_would_turn_a_doubt_into_a_violation():
    """Wealth grows by 1% a run, and must pass 100 times 12 stakes: 713 runs, or somewhat fewer."""
    runs = np.tile([100.9, 101.1], 16)
    found = judge(Evidence(runs, 100.0, UP_TO_400))
    assert (found.verdict, found.reason, found.seeds_needed) == ("doubtful", "rare runs", 2048)
    assert verdict_on(Evidence(np.tile(runs, 32), 100.0, UP_TO_400), 0.01) == "violated"


def test_few_seeds_are_inconclusive():
    assert judge(Evidence(np.array([9.0]), 1.0, UP_TO_400)).verdict == "inconclusive"
    few = Evidence(np.zeros(31), 399.0, UP_TO_400, sign=-1, least_seeds=32)
    assert judge(few).verdict == "inconclusive"


def test_a_doubt_that_only_the_choice_of_the_best_arm_leaves():
    """Wealth grows by 1% a run, to 26,000 over 12 stakes: past 100, but not past 100 K."""
    found = judge(Evidence(np.full(1024, 101.0), 100.0, UP_TO_400, choices=1000))
    assert (found.verdict, found.reason) == ("doubtful", "estimated terms")
