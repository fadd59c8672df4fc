"""Classes that do not follow our protocol. Each plays UCB1, or says why it cannot be read."""

import pickle
import random
from pathlib import Path

import numpy as np
import pytest

import bandit_cli
from bandit_cli.simulation.block import Block
from tests.support import config, invoke, match_for, play_out, simulate, write_config

WORLD = {"type": "stochastic", "means": [0.1, 0.6, 0.9]}
SOURCE = """
import math, random
from random import random as uniform
import numpy as np

SHARED = np.random.default_rng()

class _Core:
    def _begin(self, n):
        self.plays, self.wins = [0] * n, [0.0] * n

    def _best(self, t=None):
        if 0 in self.plays:
            return self.plays.index(0)
        t = sum(self.plays) + 1 if t is None else t
        index = [w / n + math.sqrt(2 * math.log(t) / n) for w, n in zip(self.wins, self.plays)]
        return index.index(max(index))

    def _add(self, arm, reward):
        self.plays[arm] += 1
        self.wins[arm] += reward

class Ours(_Core):
    def __init__(self, arms, horizon, rng):
        self._begin(arms)

    def select(self):
        return self._best()

    def update(self, arm, loss):
        self._add(arm, 1 - loss)

class Usual(_Core):
    def __init__(self, verbose=False, n_arms=10):
        self._begin(n_arms)

    def select_arm(self):
        return np.int32(self._best())

    def update(self, chosen_arm, reward):
        self._add(chosen_arm, reward)

class SecondStep(Usual):
    def __init__(self):
        pass

    def initialize(self, n_arms):
        self._begin(n_arms)

class StartGame(_Core):
    def __init__(self, nbArms):
        self.nbArms = nbArms

    def startGame(self):
        self._begin(self.nbArms)

    def choice(self):
        return np.array([self._best()])

    def getReward(self, arm, reward):
        self._add(arm, reward)

class ClockFromOne(_Core):
    def __init__(self, arm_ids, T):
        self._begin(len(arm_ids))

    def play(self, t, context):
        return (t - 1 if t <= len(self.plays) else self._best(t)), "more"

    def observe(self, reward, t, action):
        self._add(action, reward)

class ClockFromZero(_Core):
    def __init__(self, k):
        self._begin(k)

    def act(self, total_pulls):
        return total_pulls if total_pulls < len(self.plays) else self._best(total_pulls + 1)

    def learn(self, a, cost):
        self._add(a, 1 - cost)

class Armless(_Core):
    def __init__(self, bandit):
        self._begin(bandit.k)

    def __call__(self):
        self.last = self._best()
        return self.last

    def feedback(self, x):
        self._add(self.last, x)

class UnnamedLosses(Usual):
    def update(self, y, z):
        self._add(z, 1 - y)

class SameNames(_Core):
    def __init__(self, n_arms, c=2.0, seed=None):
        assert c == 2.0 and isinstance(seed, int)
        self._begin(n_arms)

    def select(self):
        return self._best()

    def update(self, arm, reward):
        self._add(arm, reward)

class PassesOn(Usual):
    def __init__(self, **options):
        super().__init__(**options)

class NeedsFirstPlays(Usual):
    def select_arm(self):
        return self._best() + 0 // min(self.plays)

class TwoWays(Usual):
    def choose_arm(self):
        return int(np.argmax(self.wins))

class Needy(Usual):
    def __init__(self, n_arms, gamma, update=None):
        self._begin(n_arms)
        self.given = gamma, update

class Sized(Usual):
    def __init__(self, prior):
        self._begin(len(prior))

class Deaf(Usual):
    def update(self, i, x):
        self.plays[i] += 1

class Draws(Usual):
    def __init__(self, n_arms, source):
        np.random.seed(0)
        self.arms, self.own, self.source = n_arms, np.random.default_rng(), source

    def select_arm(self):
        sources = np.random.standard_normal, uniform, SHARED.random, self.own.random
        return int(abs(sources[self.source]()) * 1000) % self.arms

    def update(self, arm, reward):
        pass

    def probabilities(self):
        return np.random.dirichlet(np.ones(self.arms))
"""


@pytest.fixture(autouse=True)
def _source():
    Path("mine.py").write_text(SOURCE)


def pulls(name, **keys):
    return simulate(WORLD, {"type": f"mine.py:{name}"} | keys, 200, 3)["pulls"].tolist()


def plays(policy, rounds=40):
    found = []
    for t in range(rounds):
        found.append(policy.select())
        policy.update(found[-1], float((t + found[-1]) % 3 == 0))
    return found


@pytest.mark.parametrize(
    "name",
    [
        *("Usual", "SecondStep", "StartGame", "ClockFromOne", "ClockFromZero"),
        *("Armless", "UnnamedLosses", "SameNames", "PassesOn", "NeedsFirstPlays"),
    ],
)
def test_it_plays_as_the_same_rule_in_our_protocol(name):
    assert pulls(name) == pulls("Ours")
    live = (bandit_cli.make_policy(f"mine.py:{each}", 4, 99) for each in (name, "Ours"))
    assert plays(next(live)) == plays(next(live))


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("TwoWays", {}, "`--select choose_arm`"),
        ("Deaf", {}, "`--takes rewards`"),
        ("Needy", {}, "needs a value for `gamma`"),
        ("Needy", {"gamma": 1, "gama": 1}, "did you mean `gamma`"),
        ("Usual", {"select": "select_am"}, "did you mean `select_arm`"),
        ("Sized", {"prior": [1, 1]}, "has 2 arms, and not 3"),
        ("_Core", {}, "class Adapter"),
    ],
)
def test_what_cannot_be_worked_out_is_asked_for(name, keys, cause):
    with pytest.raises(bandit_cli.InputError, match=cause):
        bandit_cli.make_policy(f"mine.py:{name}", 3, 99, **keys)


def test_keys_settle_it_unless_the_class_has_such_a_parameter():
    assert pulls("TwoWays", select="select_arm") == pulls("Ours") == pulls("Sized", prior=[1] * 3)
    assert pulls("TwoWays", select="choose_arm") != pulls("Ours") != pulls("Usual", takes="losses")
    assert bandit_cli.make_policy("mine.py:Needy", 3, 9, gamma=1, update="x").given == (1, "x")
    with pytest.raises(bandit_cli.InputError, match="plain Python class"):
        bandit_cli.make_policy("ucb1", 3, 9, select="select")


def test_a_class_that_is_not_told_the_arm_refuses_another():
    policy = bandit_cli.make_policy("mine.py:Armless", 3, 99)
    with pytest.raises(ValueError, match="the one that it selected"):
        policy.update(policy.select() + 1, 0)


@pytest.mark.parametrize("source", range(4), ids=["numpy", "random", "module", "attribute"])
def test_a_seed_decides_its_draws_in_any_company_and_across_a_pause(source):
    entry = {"type": "mine.py:Draws", "source": source}
    match = match_for(WORLD, entry, 100)
    together = play_out(match, 3)["pulls"].tolist()
    assert len(set(map(tuple, together))) == 3
    block = Block(match, [2])
    while not block.finished:
        block.advance(0)
        block = Block(match, [2], block.save())
    assert block.outcome()["pulls"].tolist() == together[2:]
    given = config(environments=[WORLD], algorithms=[entry], horizons=100, seeds=3)
    assert [list(each) for each in bandit_cli.run(given, jobs=1).runs["pulls"]] == together


def test_a_halt_to_record_it_takes_none_of_its_draws():
    given = config(environments=[WORLD], algorithms=[{"type": "mine.py:Draws", "source": 0}])
    plain, traced = (
        bandit_cli.run(given | more, jobs=1) for more in ({}, {"record": ["probabilities"]})
    )
    assert len(traced.trace) and plain.runs["regret"].tolist() == traced.runs["regret"].tolist()


@pytest.mark.heavy
def test_workers_give_the_same_runs():
    given = config(algorithms=[{"type": "mine.py:Draws", "source": 1}], horizons=[50, 2000])
    alone, shared = (bandit_cli.run(given, f"out{n}", n).runs["regret"] for n in (1, 2))
    assert alone.tolist() == shared.tolist()


def test_a_live_policy_leaves_the_callers_generators_alone_and_can_be_pickled():
    def states():
        return pickle.dumps((np.random.get_state(), random.getstate()))

    before = states()
    policy = bandit_cli.make_policy("mine.py:Draws", 3, 999, source=0, restart_every=50)
    plays(policy, 7)
    assert states() == before
    assert plays(pickle.loads(pickle.dumps(policy)), 99) == plays(policy, 99)


def test_a_run_says_how_the_class_was_read_and_can_record_it():
    entry = {"type": "mine.py:SecondStep", "name": "mine"}
    path = write_config(Path(), environments=[WORLD], algorithms=[entry], record=["wins"])
    said = " ".join(invoke("run", path, "-j", 1).stderr.split())
    assert "mine: it takes rewards, and is called as SecondStep(), initialize(K), select" in said
    assert "warning" not in said and "failed" not in said


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("repo/agents/ucb.py", "from common.base import Usual"),
        ("repo/agents/ucb.py", "from agents.base import Usual"),
        ("repo/agents/ucb.py", "from inner.base import Usual"),
        ("repo/src/inner/deep/ucb.py", "from src.inner.base import Usual"),
        ("repo/src/inner/deep/ucb.py", "from ..base import Usual"),
        ("repo/package/ucb.py", "from . import Usual"),
    ],
)
def test_it_imports_as_in_its_repository(file, line):
    bases = ("common/base", "agents/base", "src/inner/base", "package/__init__")
    files = {f"repo/{each}.py": SOURCE for each in bases} | {"repo/.git/HEAD": ""}
    for name, text in (files | {file: f"{line}\nclass Mine(Usual): pass"}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert simulate(WORLD, f"{file}:Mine", 200, 3)["pulls"].tolist() == pulls("Ours")


def test_the_experiment_at_the_end_of_a_script_is_not_run():
    Path("script.py").write_text(
        "from mine import Usual\n"
        "class Mine(Usual):\n"
        "    def update(self, arm, reward): self._add(arm, SCALE * reward)\n"
        "def main(): return Mine()\n"
        "agent = main()\n"
        "SCALE = 1\n"
        "raise SystemExit('the experiment has run')\n"
    )
    assert simulate(WORLD, "script.py:Mine", 200, 3)["pulls"].tolist() == pulls("Ours")
