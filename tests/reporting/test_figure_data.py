"""Each figure's means, bands and bounds, against the result frames and closed forms."""

import statistics
from math import log, sqrt

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import bandit_cli
from bandit_cli.claims.claim import Claim
from bandit_cli.estimation import interval
from bandit_cli.profiles.guarantees import EVERY_REGIME
from bandit_cli.reporting.figures.catalogue import plot
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.study import Study
from tests.reporting import made_up
from tests.reporting.made_up import (
    HORIZONS,
    VARIANCES,
    algorithm,
    environment,
    grid,
    minimax,
    results_of,
)
from tests.support import config

ALGORITHMS = [algorithm(name) for name in ("lb-inf-v", "tsallis-inf-iw", "ucb-v")]
IID = "iid (variances=0.04)"  # H = Σ 1/Δ = 20, and z = σ²/Δ = 0.4 for both worse arms
BANDS = ["ci", "quantiles", "std", "none"]
pytestmark = pytest.mark.usefixtures("no_layout")


@pytest.fixture
def no_layout(monkeypatch):
    """Placing the axes is most of a figure's cost, and changes none of its data."""
    monkeypatch.setattr("bandit_cli.reporting.figures.layout._set_height", lambda *_: 200.0)


@pytest.fixture(scope="module")
def results():
    cells = grid([*made_up.VARIANCES, *made_up.BUDGETS, *made_up.ATTACKS, minimax()], ALGORITHMS)
    return results_of([cell for cell in cells if cell[1:] != (ALGORITHMS[2], 100)])


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label() == label)
    return found.get_xydata()


def band(axes, label):
    """Rows of x, low and high."""
    shapes = [each for each in axes.collections if each.get_label() == f"_band: {label}"]
    if not shapes:
        return None
    (shape,) = shapes
    is_bars = isinstance(shape, LineCollection)
    corners = np.vstack(shape.get_segments() if is_bars else shape.get_paths()[0].vertices)
    columns = [(x, corners[corners[:, 0] == x, 1]) for x in np.unique(corners[:, 0])]
    return np.array([(x, heights.min(), heights.max()) for x, heights in columns])


def regrets(results, world, learner, horizon=10_000):
    runs = results.runs
    own = (runs.environment == world) & (runs.algorithm == learner) & (runs.horizon == horizon)
    return runs.regret[own].to_numpy()


def ends(sample, kind):
    if kind == "ci":
        return interval(sample)
    if kind == "quantiles":
        return statistics.quantiles(sample, n=10, method="inclusive")[::8]
    return statistics.mean(sample) + statistics.stdev(sample) * np.array([-1, 1])


def assert_series(axes, label, samples, kind="ci"):
    """`samples` has the seeds' values at each x."""
    assert_allclose(line(axes, label), [(x, sum(each) / len(each)) for x, each in samples.items()])
    if kind == "none":
        assert band(axes, label) is None
    else:
        assert_allclose(band(axes, label), [(x, *ends(each, kind)) for x, each in samples.items()])


def over_horizons(formula, horizons=HORIZONS):
    return [(horizon, formula(horizon)) for horizon in horizons]


@pytest.mark.parametrize("kind", BANDS)
@pytest.mark.parametrize(("figure", "unit"), [("ratio", log), ("growth", lambda _: 1)])
def test_against_the_horizon(results, figure, unit, kind):
    (axes,) = results.plot(figure, environments=IID, band=kind, bounds=False).axes
    assert len(axes.lines) == 3
    for name, horizons in (("lb-inf-v", HORIZONS), ("ucb-v", HORIZONS[1:])):
        samples = {T: regrets(results, IID, name, T) / unit(T) for T in horizons}
        assert_series(axes, name, samples, kind)


@pytest.mark.parametrize("kind", BANDS)
def test_curves(results, kind):
    (axes,) = results.plot("curve", environments="hard", band=kind).axes
    rows = results.curves.query("environment == 'hard' and horizon == 10000")
    for name, own in rows.groupby("algorithm"):
        assert_series(axes, name, {t: at.regret.to_numpy() for t, at in own.groupby("t")}, kind)


@pytest.mark.parametrize("kind", BANDS)
def test_sweeps(results, kind):
    figure = results.plot("sweep", environments=["iid", "kinds"], algorithms="ucb-v", band=kind)
    numbers, names = figure.axes
    samples = {v: regrets(results, f"iid (variances={v})", "ucb-v") for v in (0.001, 0.04, 0.2)}
    assert_series(numbers, "ucb-v", samples, kind)
    slots = {text.get_position()[0]: text.get_text() for text in names.get_xticklabels()}
    samples = {x: regrets(results, f"kinds (attack={name})", "ucb-v") for x, name in slots.items()}
    assert_series(names, "ucb-v", samples, kind)


def test_a_sweep_of_an_algorithm():
    variants = [algorithm("ucb1", f"ucb1 (alpha={alpha})", alpha=alpha) for alpha in (3, 1)]
    results = results_of(grid([minimax()], variants) + grid([environment("a")], variants, [100]))
    long, short = results.plot("sweep").axes
    assert (long.get_title(), short.get_title()) == ("hard, T = 1e4", "a, T = 100")
    samples = {alpha: regrets(results, "a", f"ucb1 (alpha={alpha})", 100) for alpha in (1, 3)}
    assert_series(short, "ucb1", samples)


def test_a_simulated_ratio(ordinary):
    world = "iid (variances=0.01)"
    (axes,) = ordinary.plot("ratio", environments=world).axes
    samples = {T: regrets(ordinary, world, "lb-inf-v", T) / log(T) for T in (500, 5000, 20_000)}
    assert_series(axes, "lb-inf-v", samples)
    texts = [text.get_text() for text in axes.texts]
    assert "7.2  lb-inf-v (Theorem 1)" in texts
    assert sum("lower" in text for text in texts) == 3


def test_the_tail_counts_ties_and_is_strict():
    results = results_of(grid([minimax()], ALGORITHMS[:1], [100]), lambda _: 5)
    results.runs["regret"] = sample = np.array([4.0, -1, 2, 2, 9])
    (axes,) = results.plot("tail").axes
    assert axes.lines[0].get_drawstyle() == "steps-post"
    assert_allclose(line(axes, "lb-inf-v"), [(-1, 1), (-1, 0.8), (2, 0.4), (4, 0.2), (9, 0)])
    (shape,) = axes.collections[0].get_paths()
    for x in (0, 3, 5):
        low, high = binomtest((sample > x).sum(), len(sample)).proportion_ci()
        heights = [low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6]
        assert [shape.contains_point((x, y)) for y in heights] == [False, True, True, False]
    assert not results.plot("tail", band="std").axes[0].collections


def test_the_tail_of_many_seeds():
    results = results_of(grid([minimax()], ALGORITHMS[:1], [3]), lambda _: 300)
    (axes,), sample = results.plot("tail").axes, results.runs.regret.to_numpy()
    assert_allclose(line(axes, "lb-inf-v")[1:], np.c_[sorted(sample), np.arange(299, -1, -1) / 300])
    for x, *found in band(axes, "lb-inf-v")[:-1]:
        assert_allclose(
            found, binomtest((sample > x).sum(), len(sample)).proportion_ci(), atol=1e-9
        )


def test_the_constant_against_variance():
    results = results_of(grid(VARIANCES, ALGORITHMS[:1]), lambda _: 6)
    (axes,), z = results.plot("constant").axes, np.array([0.01, 0.4, 2])
    means = results.runs.groupby(["environment", "horizon"]).regret.mean().unstack()
    slopes = np.polyfit(np.log(means.columns), means.T, 1)[0]
    assert_allclose(line(axes, "lb-inf-v"), np.c_[z, slopes])
    theorem = 2.4 + 2 * np.maximum(4 * z + 4.2 * np.log1p(z), 2.4)
    assert_allclose(line(axes, "_Theorem 1: lb-inf-v"), np.c_[z, theorem])
    lower = 2 * (2 * z + np.log1p(z) / 2 + 1)
    assert_allclose(line(axes, "_lower bound, worst case over means"), np.c_[z, lower])


def test_the_limits_of_the_ratio(results):
    (axes,) = results.plot("ratio", environments=IID).axes
    limits = {"tsallis-inf-iw": 4 * 20 + 4, "ucb-v": 2 * (10 * 0.4 + 20)}
    limits["lower: this instance"] = 1.5
    limits["lower: worst case over means"] = 2 * (2 * 0.4 + log(1.4) / 2 + 1)
    for name, value in limits.items():
        assert_allclose(line(axes, f"_limit: {name}")[:, 1], value)
        assert axes.get_ylim()[0] < value < axes.get_ylim()[1]


def test_the_bounds_of_growth(results):
    (axes,) = results.plot("growth", environments="hard").axes
    expected = {
        "_leading term: lb-inf-v": lambda T: sqrt(3 * T * log(T)),
        "_upper bound: tsallis-inf-iw": lambda T: 4 * sqrt(3 * T) + 1,
        "_lower bound": lambda T: sqrt(3 * T) / 20,
    }
    for label, formula in expected.items():
        assert_allclose(line(axes, label), over_horizons(formula))
    assert len(axes.lines) == len(ALGORITHMS) + len(expected)


def test_the_bounds_of_sweeps(results):
    variance, budget = results.plot("sweep", environments=["iid", "attacked"]).axes
    expected = [(v, 2 * (10 * v / 0.1 + 20) * log(1e4)) for v in (0.001, 0.04, 0.2)]
    assert_allclose(line(variance, "_asymptotic bound × log T: ucb-v"), expected)
    s, rest = (4 * log(1e4) + 12) * 20 + 10, 4 * log(1e4) + 1.5 * sqrt(3) + 8
    expected = [(10, s + 20 + rest), (1000, 2 * sqrt(2000 * s) + rest)]
    assert_allclose(line(budget, "_upper bound: tsallis-inf-iw"), expected)
    clean = line(variance, "_asymptotic bound × log T: lb-inf-v")[1, 1]
    expected = [(c, clean + sqrt(c * clean)) for c in (10, 1000)]
    assert_allclose(line(budget, "_shape R₀ + √(C R₀): lb-inf-v"), expected)


def test_claims_are_drawn_beside_the_built_in_bounds(results):
    claims = [
        Claim("sqrt(T)", EVERY_REGIME, name="root", is_stated=True),
        Claim(
            "sum(variances)", EVERY_REGIME, "asymptotic", name="floor", side="lower", is_stated=True
        ),
        Claim("T / K", EVERY_REGIME, "leading term", name="_main", is_stated=True),
    ]
    study = Study(results)
    for cell in study.cells:
        if cell.algorithm.label == "tsallis-inf-iw" and cell.environment.family == "iid":
            cell.bounds = [c.evaluate(cell.instance, cell.algorithm) for c in claims] + cell.bounds
    formulas = {
        "root (upper)": lambda T, v=0.04: sqrt(T),
        "floor (lower, asymptotic)": lambda T, v=0.04: 2 * v * log(T),
        "_main (upper, leading term)": lambda T, v=0.04: T / 3,
    }
    ratio, growth = (plot(study, kind, Options(environments=IID)) for kind in ("ratio", "growth"))
    sweep = plot(study, "sweep", Options(environments="iid"))
    for key, formula in formulas.items():
        expected = {
            ratio: [(T, formula(T) / log(T)) for T in HORIZONS],
            growth: over_horizons(formula),
            sweep: [(v, formula(1e4, v)) for v in (0.001, 0.04, 0.2)],
        }
        for figure, points in expected.items():
            assert_allclose(line(figure.axes[0], f"_{key}: tsallis-inf-iw"), points)
            assert key in [text.get_text().replace("\n", " ") for text in figure.legends[0].texts]
    built_in = over_horizons(lambda T: 4 * sqrt(3 * T) + 1)
    assert_allclose(line(growth.axes[0], "_upper bound: tsallis-inf-iw"), built_in)
    assert_allclose(line(ratio.axes[0], "_limit: tsallis-inf-iw")[:, 1], 84)
    assert len(plot(study, "sweep", Options(environments="iid", bounds=False)).axes[0].lines) == 3


@pytest.mark.parametrize("kind", BANDS)
def test_the_landscape_of_a_search(kind):
    results = made_up.searched(ALGORITHMS)
    gaps, attacks = results.plot("search", band=kind).axes
    assert [text.get_text() for text in attacks.get_xticklabels()] == ["erase", "swap"]
    for position, name in enumerate(each.label for each in ALGORITHMS):
        own = "algorithm == @name and horizon == 10000"
        trials = results.search.query(f"environment == 'worst' and {own}")
        assert_allclose(line(gaps, f"_trials: {name}"), trials[["gaps", "regret"]])
        slots = trials["corruption.attack"] == "swap"
        assert_allclose(line(attacks, f"_trials: {name}")[:, 0].round(), slots)
        fresh = results.runs.query(own).regret.to_numpy()
        assert_series(gaps, name, {made_up.winning_gap(position, 10_000): fresh}, kind)


def test_each_winner_has_its_own_bounds():
    (axes,) = made_up.searched(ALGORITHMS).plot("ratio", environments="worst").axes
    expected = over_horizons(lambda T: 4 * 2 / made_up.winning_gap(1, T) + 4, HORIZONS[1:])
    assert_allclose(line(axes, "_asymptotic bound: tsallis-inf-iw"), expected)
    assert len(axes.lines) == 2 * len(ALGORITHMS)
    cells = [
        (minimax(f"worst (arms={arms})", arms=arms, search="worst"), learner, 100)
        for arms, learner in zip((4, 9), ALGORITHMS, strict=False)
    ]
    (axes,) = results_of(cells).plot("growth").axes
    assert_allclose(line(axes, "_lower bound: lb-inf-v"), [(100, 1)])
    assert_allclose(line(axes, "_lower bound: tsallis-inf-iw"), [(100, 1.5)])


@pytest.mark.parametrize("band", ["ci", "std"])
def test_a_regret_that_cannot_be_negative_has_no_band_below_zero(band):
    rare = made_up.results_of(made_up.grid(made_up.VARIANCES, [made_up.algorithm("ucb1")]))
    for frame in (rare.runs, rare.curves):
        frame["regret"] *= frame["seed"] == 0
    assert (rare.summary()["regret_low"] == 0).all()
    for kind in ("ratio", "growth", "curve", "sweep"):
        axes = rare.plot(kind, band=band, linear=True, bounds=False).axes[0]
        assert min(each.get_paths()[0].vertices[:, 1].min() for each in axes.collections) == 0


class OneArm:
    def __init__(self, arms, horizon, rng):
        self.arm = int(rng.integers(arms))

    def select(self):
        return self.arm

    def update(self, arm, loss):
        pass


@pytest.mark.parametrize("band", ["ci", "std"])
def test_no_interval_ends_above_the_largest_possible_regret(band):
    """Seven of these eight runs lose the gap of ½ in every round."""
    world = {"type": "stochastic", "means": [0.25] + [0.75] * 7}
    results = bandit_cli.run(config(environments=[world], algorithms=[OneArm], seeds=8), jobs=1)
    assert 0 < results.runs["regret"].mean() < 100
    assert results.summary()["regret_high"].item() == 100
    (shaded,) = results.plot("curve", band=band).axes[0].collections
    t, regret = shaded.get_paths()[0].vertices.T
    assert (regret <= t / 2).all()
