"""A plug-in's policy goes on in a process that has never seen its file."""

import copy
import pickle
import shutil
import sys
from pathlib import Path

import pytest

import bandit_cli
from tests.simulation.test_policy import play
from tests.support import ROOT, run_process

SOURCE = """
import bandit_cli
from bandit_cli.algorithms import ALGORITHMS
from helper import Tally

class Plain:
    def __init__(self, arms, horizon, rng):
        self.arms, self.rng, self.tally = arms, rng, Tally()

    def select(self):
        return (self.tally.rounds + int(self.rng.integers(2))) % self.arms

    def update(self, arm, loss):
        self.tally.rounds += 1

@bandit_cli.compiled
class Fast(Plain):
    pass

class Vector(ALGORITHMS["ucb1"]):
    pass
"""
GOING_ON = """
import pickle, pathlib
from tests.simulation.test_policy import play
for policy in pickle.loads(pathlib.Path("policies.pickle").read_bytes()):
    print(play(policy, range(20, 50)))
    policies = [*globals().get("policies", ()), policy]
pathlib.Path("policies.pickle").write_bytes(pickle.dumps(policies))
"""


def write_plugin(folder):
    Path(folder).mkdir()
    Path(folder, "mine.py").write_text(f"{SOURCE}\nFOLDER = {folder!r}")
    Path(folder, "helper.py").write_text("class Tally:\n    rounds = 0")


@pytest.mark.heavy
@pytest.mark.parametrize(
    "entries",
    [
        [("Plain", {}), ("Plain", {"takes": "rewards", "restart_every": 30})],
        pytest.param([("Fast", {}), ("Vector", {})], marks=pytest.mark.slow),
    ],
    ids=["plain", "compiled"],
)
def test_it_goes_on_in_one_new_process_after_another(entries):
    policies = []
    for n, (name, keys) in enumerate(entries):
        write_plugin(f"folder{n}")  # so that no pickle can lean on another's source
        policies.append(bandit_cli.make_policy(f"folder{n}/mine.py:{name}", 3, 100, **keys))
        play(policies[-1], range(20))
        shutil.rmtree(f"folder{n}")
    Path("policies.pickle").write_bytes(pickle.dumps(policies))
    for _ in range(2):
        result = run_process([sys.executable, "-c", GOING_ON], {"PYTHONPATH": str(ROOT)})
        assert result.stdout.splitlines() == [str(play(each, range(20, 50))) for each in policies]


def test_copies_in_this_process_keep_the_class():
    write_plugin("folder")
    policy = bandit_cli.make_policy("folder/mine.py:Plain", 3, 100)
    policy.itself = policy
    for made in (copy.deepcopy(policy), pickle.loads(pickle.dumps(policy))):
        assert type(made) is type(policy) and made.itself is made
    assert copy.copy(policy).tally is policy.tally
