"""The judgement of one sample, and the families' instances."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from bandit_cli.checking.candidates import CandidateRuns, make_candidate
from bandit_cli.checking.confirming import is_refuted, would_fail_verify
from bandit_cli.checking.families import FAMILIES
from bandit_cli.checking.in_words import in_words
from bandit_cli.checking.question import ask
from bandit_cli.checking.subject import Size
from bandit_cli.config.entries import Catalogue
from bandit_cli.config.spaces import sobol_points


def refuted(samples, judge=is_refuted, **claim):
    entry = {"type": "stochastic", "means": [0, 1]}
    candidate = make_candidate(ask("uniform", **claim), FAMILIES[0], (), Size(2, 1000), entry)
    return sum(judge(CandidateRuns(candidate, SimpleNamespace(regrets=x))) for x in samples)


@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("rare", [0, 1000])
def test_a_sample_that_misses_rare_runs_does_not_refute_a_true_claim(side, rare):
    rng, shape = np.random.default_rng(0), (1000, 32)
    samples = np.where(rng.random(shape) < 0.03, rare, rng.normal(100, 1, shape))
    assert refuted(samples, **{side: 0.97 * 100 + 0.03 * rare}) <= 2


def test_a_claim_that_is_false_by_a_quarter_is_refuted():
    samples = np.random.default_rng(0).exponential(125, (100, 1024)).clip(max=1000)
    assert refuted(samples, upper=100) == 100


def test_runs_beyond_the_bound_that_are_too_few_have_not_survived():
    samples = np.random.default_rng(0).normal(110, 1, (1, 32))
    assert (refuted(samples, upper=100), refuted(samples, would_fail_verify, upper=100)) == (0, 1)
    assert not refuted(samples, would_fail_verify, upper=110)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda each: each.name)
def test_a_family_is_valid_over_its_whole_range(family):
    catalogue, dimensions = Catalogue(Path()), len(family.dimensions)
    points = [family.start, (0.0,) * dimensions, (1.0,) * dimensions, *sobol_points(dimensions, 8)]
    for arms, horizon in [(family.least_arms, 100), (8, 1_000_000)]:
        for point in points:
            entry = family.entry(Size(arms, horizon), point)
            world = family.variant(entry, catalogue).world
            world.check(horizon)
            assert world.arms == arms and len(in_words(entry)) < 240
            if family.regime in ("stochastic", "oblivious"):
                assert world.watches == "nothing"
