"""Policies that earlier releases pickled go on as they did there."""

import json
import pickle
import shutil
import sys
from typing import get_type_hints

import numpy as np
import pytest

from bandit_cli import Policy, make_policy
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.lanes import PerArm, State
from tests.simulation.test_policy import play
from tests.support import DATA, ROOT, run_process

FOLDER = DATA / "policies_1"
NEXT_ARMS = json.loads((FOLDER / "next_arms.json").read_text())
LATER_ARMS = json.loads((DATA / "policies_2/next_arms.json").read_text())
THIRD = DATA / "policies_3"
THIRD_ARMS = json.loads((THIRD / "next_arms.json").read_text())
THIRD_PLUGINS = ["plain", "compiled", "rewards", "vector"]
PLUGINS = {"greedy": "Greedy", "fast_greedy": "FastGreedy"}
# These now draw in another way. The arms are those that the release played before it pickled them.
SAMPLERS = {
    "thompson": "0110021202102120000110021111111212211011200200101101000010011010210200",
    "npts": "0120021022002011010120012022212001211202111122020110001111210210111111",
}


def assert_goes_on(name):
    policy = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    assert "".join(map(str, play(policy, range(70, 150)))) == NEXT_ARMS[name]


@pytest.mark.parametrize("name", [name for name in NEXT_ARMS if name not in PLUGINS | SAMPLERS])
def test_a_built_in(name):
    assert_goes_on(name)


@pytest.mark.parametrize(
    ("name", "fields"), [("thompson", ["ones", "zeros"]), ("npts", ["counts"])]
)
def test_a_sampler_goes_on_like_a_fresh_one_with_its_history(name, fields):
    restored = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    fresh = make_policy(name, 3, 200, seed=5)
    for t, arm in enumerate(map(int, SAMPLERS[name])):
        fresh.update(arm, (t * 0.37 + arm * 0.2) % 1)
    for field in ["key", *fields]:
        np.testing.assert_array_equal(*(p._learner.state.read(field) for p in (restored, fresh)))
    assert play(restored, range(70, 150)) == play(fresh, range(70, 150))


@pytest.mark.heavy
@pytest.mark.parametrize(("name", "kind"), PLUGINS.items())
def test_a_plugin_once_it_is_loaded(name, kind):
    """In a process of its own, since the pickle names its class by nothing but its name."""
    shutil.copy(FOLDER / f"{name}.py.txt", f"{name}.py")
    script = (
        f"import bandit_cli; bandit_cli.make_policy('{name}.py:{kind}', 3, 200)\n"
        f"from {__name__} import assert_goes_on; assert_goes_on('{name}')"
    )
    result = run_process([sys.executable, "-c", script], {"PYTHONPATH": str(ROOT)})
    assert result.returncode == 0, result.stderr


def test_a_pickled_fingerprint_does_not_choose_the_machine_code():
    policy = make_policy("ucb1", 3, 100)
    twin = Policy(policy._algorithm, "an earlier release's", 3, 100, 0)
    assert twin._learner.steps == policy._learner.steps


@pytest.mark.parametrize("name", LATER_ARMS)
def test_a_built_in_of_the_second_release(name):
    policy = pickle.loads((DATA / f"policies_2/{name}.pickle").read_bytes())
    assert "".join(map(str, play(policy, range(70, 150)))) == LATER_ARMS[name]


def assert_goes_on_from_the_third(name):
    policy = pickle.loads((THIRD / f"{name}.pickle").read_bytes())
    assert "".join(map(str, play(policy, range(70, 150)))) == THIRD_ARMS[name]


@pytest.mark.parametrize("name", [name for name in THIRD_ARMS if name not in THIRD_PLUGINS])
def test_a_built_in_of_the_third_release(name):
    assert_goes_on_from_the_third(name)


@pytest.mark.parametrize(
    "name",
    [
        "plain",
        "rewards",  # it restarts twice in these rounds, from the class that its pickle names
        pytest.param("compiled", marks=pytest.mark.heavy),
        pytest.param("vector", marks=pytest.mark.heavy),
    ],
)
def test_a_plugin_of_the_third_release(name):
    shutil.copy(THIRD / f"{name}.py.txt", f"{name}.py")
    make_policy(f"{name}.py:{name.title()}", 3, 200)
    assert_goes_on_from_the_third(name)


@pytest.mark.parametrize("released", [False, True])
def test_a_state_may_change_its_layout(monkeypatch, released):
    policy = make_policy("lb-inf", 3, 200, seed=5)
    play(policy, range(70))
    pickled = (FOLDER / "lb-inf.pickle").read_bytes() if released else pickle.dumps(policy)
    assert released or b"bandit_cli.algorithms" not in pickled
    old = ALGORITHMS["lb-inf"].state
    fields = dict(reversed(get_type_hints(old).items())) | {"added": PerArm}
    monkeypatch.setattr(
        ALGORITHMS["lb-inf"], "state", type("Moved", (State,), {"__annotations__": fields})
    )
    assert "".join(map(str, play(pickle.loads(pickled), range(70, 150)))) == NEXT_ARMS["lb-inf"]


def test_a_lost_field_or_a_newer_version_is_refused():
    restore, (recipe,), saved = make_policy("lb-inf", 3, 200).__reduce__()
    with pytest.raises(pickle.UnpicklingError, match="newer release"):
        restore(recipe | {"version": 99})
    saved["fields"]["gone"] = np.zeros(3)
    with pytest.raises(pickle.UnpicklingError, match="field `gone`"):
        restore(recipe).__setstate__(saved)


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("kind", "arms"),
    [
        ("V", "221000201112022022102120222011220210212202122201222120220212"),
        ("I", "022222221111112211111111100022222220220111111111111122111111"),
    ],
)
def test_a_subclass_with_fields_of_its_own(kind, arms):
    shutil.copy(DATA / "policies_2/subclasses.py.txt", "subclasses.py")
    make_policy(f"subclasses.py:{kind}", 3, 200)
    policy = pickle.loads((DATA / f"policies_2/subclass_{kind}.pickle").read_bytes())
    assert "".join(map(str, play(policy, range(70, 130)))) == arms
