"""Classes as people write them get the regret of the plainest version, or a message."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import bandit_cli
from bandit_cli.simulation.block import Block
from tests.simulation.test_policy import play
from tests.support import config, invoke, match_for, play_out, simulate, write_config

WORLD = {"type": "stochastic", "means": [0.1, 0.6, 0.9]}
SOURCE = """
import functools
import numpy as np
from bandit_cli.algorithms import IndexAlgorithm

UNSET, SEEN, LEADER = object(), [], None

class Ucb:
    def __init__(self, arms, horizon, rng):
        self.t, self.pulls, self.total = 0, np.zeros(arms), np.zeros(arms)

    def select(self):
        self.t += 1
        if self.pulls.min() == 0:
            return int(np.argmin(self.pulls))
        return int(np.argmin(self.means() - np.sqrt(2 * np.log(self.t) / self.pulls)))

    def means(self):
        return self.total / self.pulls

    def update(self, arm, loss):
        self.pulls[arm] += 1
        self.total[arm] += loss

class Views(Ucb):
    def __init__(self, arms, horizon, rng):
        self.t, self.table, self.mark = 0, np.zeros((2, arms)), UNSET
        self.pulls, self.total = self.table

    def update(self, arm, loss):
        if self.mark is UNSET:
            self.table[:, arm] += 1, loss

class OnClass(Ucb):
    pulls, total, t = np.zeros(3), np.zeros(3), 0

    def __init__(self, arms, horizon, rng):
        pass

class InDefault(Ucb):
    def __init__(self, arms, horizon, rng, total=np.zeros(3)):
        super().__init__(arms, horizon, rng)
        self.total = total

class InModule(Ucb):
    def select(self):
        return len(SEEN) % 2

    def update(self, arm, loss):
        SEEN.append(arm)

class SetOnce(Ucb):
    def __init__(self, arms, horizon, rng):
        global LEADER
        LEADER = LEADER or 1 + int(rng.integers(3))
        super().__init__(arms, horizon, rng)

    def select(self):
        return LEADER - 1

class Late(Ucb):
    best = {}

    def select(self):
        return self.best.setdefault(0, super().select()) if self.t > 150 else super().select()

class Memoises(Ucb):
    halves, calls = {}, 0

    def update(self, arm, loss):
        Memoises.calls += 1
        SEEN.append(arm)
        super().update(arm, 2 * self.halves.setdefault(loss, loss / 2))

class Weights(Ucb):
    '''Its weight is 2 to the power t, so it is infinite from t = 1,024, and its share is NaN.'''

    def __init__(self, arms, horizon, rng):
        super().__init__(arms, horizon, rng)
        self.weight, self.shares = 1.0, {"all": [1.0]}

    def update(self, arm, loss):
        self.weight *= 2
        self.shares["all"][0] = self.weight / self.weight

class Placeholder(Ucb):
    '''It plays each arm 100 times, and has no mean for those that it has not played.'''

    def __init__(self, arms, horizon, rng):
        self.t, self.mean = 0, np.full(arms, np.nan)

    def select(self):
        return self.t // 100 % 3

    def update(self, arm, loss):
        self.t, self.mean[arm] = self.t + 1, loss

class Fixed(Ucb):
    def __init__(self, arms, horizon, rng, baseline_arm=0, pulls_per_arm=2):
        super().__init__(arms, horizon, rng)
        self.select = lambda: baseline_arm

@functools.cache
def identity(x):
    return x

class Remembers(Ucb):
    def select(self):
        return identity(super().select())

class Maximiser(Ucb):
    def means(self):
        return 1 - self.total / self.pulls

    def update(self, arm, reward):
        super().update(arm, reward)

class Declared(Maximiser):
    takes = "rewards"

class Unnamed(Maximiser):
    update = Ucb.update

class OwnTakes(Ucb):
    def __init__(self, arms, horizon, rng, takes=None):
        assert takes == "rewards"
        super().__init__(arms, horizon, rng)

class Told:
    def __init__(self, arms, horizon, rng, prior=(0, 0, 0)):
        self.arm = int(np.argmin(prior))

    def select(self):
        return self.arm

    def update(self, arm, loss):
        pass

class Foreign:
    def __init__(self, n_arms, verbose=False):
        self.inner = Maximiser(n_arms, None, None)

    def select_arm(self):
        return str(self.inner.select())

    def get_reward(self, chosen, reward):
        self.inner.update(chosen, reward)

class Index(IndexAlgorithm):
    doubling: bool = False

    def index(s, i, t):
        return s.mean[i] - np.sqrt(2 * np.log(t)) * s.width[i]
"""


@pytest.fixture(autouse=True)
def _source():
    Path("mine.py").write_text(SOURCE)


def pulls(name, **keys):
    return simulate(WORLD, {"type": f"mine.py:{name}"} | keys, 200, 4)["pulls"].tolist()


def messages(name, keys=None, **changes):
    entry = {"type": f"mine.py:{name}"} | (keys or {})
    path = write_config(Path(), environments=[WORLD], algorithms=[entry], **changes)
    return invoke("run", path, "-j", 1).stderr


def test_views_and_sentinels_outlast_a_pause():
    match = match_for(WORLD, "mine.py:Views", 200)
    block = Block(match, range(4))
    while not block.finished:
        block.advance(0)
        block = Block(match, range(4), block.save())
    assert block.outcome()["pulls"].tolist() == pulls("Ucb") == play_out(match, 4)["pulls"].tolist()


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("OnClass", "the class attribute `OnClass.pulls`"),
        ("InDefault", "the default of `total` in `InDefault.__init__`"),
        ("InModule", "the global `SEEN`"),
        ("SetOnce", "the global `LEADER`"),
        ("Late", "the class attribute `Late.best`"),
    ],
)
def test_state_that_seeds_share_fails_the_cell_every_time(name, place):
    for _ in range(2):
        with pytest.raises(bandit_cli.RunError, match=place):
            bandit_cli.run(config(algorithms=[f"mine.py:{name}"]), jobs=1)


def test_state_that_is_shared_only_after_the_first_pause_fails_too(monkeypatch):
    monkeypatch.setattr("bandit_cli.execution.backend.SLICE_SECONDS", 0)
    with pytest.raises(bandit_cli.RunError, match=r"`Late\.best`"):
        bandit_cli.run(config(algorithms=["mine.py:Late"]), jobs=1)


def test_a_cache_a_counter_and_a_log_are_no_shared_state():
    given = config(environments=[WORLD], algorithms=["mine.py:Memoises"])
    assert [list(each) for each in bandit_cli.run(given, jobs=1).runs["pulls"]] == pulls("Ucb")
    assert bandit_cli.make_policy("mine.py:Memoises", 3, 9).calls == 4 * 200


@pytest.mark.parametrize("seconds", [0, 1], ids=["paused", "unbroken"])
def test_nan_is_named_with_its_time_wherever_the_results_are_shown(monkeypatch, seconds):
    monkeypatch.setattr("bandit_cli.execution.backend.SLICE_SECONDS", seconds)
    warning = "`shares` turned to NaN, first between rounds 512 and 1,024"
    assert "NaN" not in messages("Weights", horizons=1023)
    for _ in range(2):
        assert warning in messages("Weights", horizons=3000, checkpoints=1)
    for command in ("table", "verify"):
        assert warning in invoke(command, "results/trial").stderr
    with pytest.warns(UserWarning, match=warning):
        assert warning in bandit_cli.load("results/trial")._repr_html_()


def test_nan_that_stands_for_an_unplayed_arm_is_reported_only_if_it_lasts():
    assert "NaN" not in messages("Placeholder", horizons=300)
    assert "`mean` turned to NaN" in messages("Placeholder", horizons=200)


def test_a_parameter_that_names_an_arm():
    said = messages("Fixed", {"baseline_arm": 0})
    assert "`baseline_arm` seems to name an arm" in said and "`shuffle_arms: false`" in said
    assert "pulls_per_arm" not in said
    assert "warning" not in messages("Fixed", shuffle_arms=False)
    assert not bandit_cli.load("results/trial").runs["regret"].any()


@pytest.mark.parametrize("name", ["Ucb", "Remembers", "Memoises", "Declared"])
def test_a_sound_class_gets_no_message(name):
    said = messages(name)
    assert "4 runs to compute" in said
    assert "warning" not in said
    assert "failed" not in said


def test_a_class_may_take_rewards():
    assert pulls("Maximiser", takes="rewards") == pulls("Declared") == pulls("Ucb")
    assert pulls("Declared", takes="losses") == pulls("Maximiser") != pulls("Ucb")
    assert pulls("OwnTakes", takes="rewards") == pulls("Ucb")
    with pytest.raises(bandit_cli.InputError, match="only your own class"):
        match_for(WORLD, {"type": "ucb1", "takes": "rewards"})


def test_a_live_policy_that_takes_rewards_is_told_losses():
    policy, plain = (bandit_cli.make_policy(f"mine.py:{n}", 3, 99) for n in ("Declared", "Ucb"))
    assert play(policy, range(9)) == play(plain, range(9))
    np.testing.assert_allclose(policy.means(), plain.means())
    assert play(pickle.loads(pickle.dumps(policy)), range(40)) == play(plain, range(40))


def test_the_warnings_about_rewards():
    assert "calls its argument `reward`" in messages("Maximiser")
    assert "warning" not in messages("Maximiser", {"takes": "rewards"})
    assert "worse than uniform play" in messages("Unnamed", seeds=8)


def test_arms_may_keep_their_order():
    prior = {"prior": WORLD["means"]}
    assert "`prior` has as many values as there are arms" in messages("Told", prior)
    with pytest.warns(UserWarning, match="shuffle_arms"):
        assert bandit_cli.load("results/trial").runs["regret"].any()
    assert "warning" not in messages("Told", prior, shuffle_arms=False)
    results = bandit_cli.load("results/trial")
    assert not results.runs["regret"].any()
    assert "as many values" not in messages("Told")


def test_the_adapter_in_the_message_works():
    adapter = "class Adapter" + messages("Foreign").partition("class Adapter")[2]
    adapter = adapter.replace("self.inner.select_arm()", "int(self.inner.select_arm())")
    Path("mine.py").write_text(f"{SOURCE}\n{adapter}")
    assert pulls("Adapter") == pulls("Ucb")


def test_a_parameter_of_its_own_named_doubling_restarts_nothing():
    assert pulls("Index", doubling=True) == pulls("Index")
