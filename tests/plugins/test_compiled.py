"""`@bandit_cli.compiled` gives what the same class gives in Python."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli.simulation.block import Block
from tests.plugins import researchers
from tests.support import COIN, DATA, config, match_for, run_process

pytestmark = pytest.mark.heavy

NAMES = ("ListUcb", "Tsallis", "Window", "KlUcb", "Draws", "Grudge", "DrawnMeans")
SOURCE = Path(researchers.__file__).read_text("utf-8") + "\nimport bandit_cli\n"
SOURCE += "".join(f"@bandit_cli.compiled\nclass Fast{name}({name}): pass\n" for name in NAMES)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """One path for all the tests, which then share machine code."""
    path = tmp_path_factory.mktemp("plugin") / "mine.py"
    path.write_text(SOURCE, "utf-8")
    return path


def policies(file, name):
    return (bandit_cli.make_policy(f"{file}:{each}", 4, 300, 5) for each in (name, f"Fast{name}"))


@pytest.mark.parametrize(
    ("name", "attributes"),
    [
        ("ListUcb", ["s", "total"]),
        pytest.param("Tsallis", ["estimates", "p", "rate"], marks=pytest.mark.slow),
        ("Window", ["recent", "last"]),
        ("KlUcb", ["t"]),
        pytest.param("Draws", ["drawn", "whole", "p"], marks=pytest.mark.slow),
    ],
)
def test_a_policy_follows_the_plain_class_also_after_pickling(file, name, attributes):
    plain, fast = policies(file, name)
    losses = np.random.default_rng(0).random((300, 4)) * [0.5, 0.6, 0.8, 1]
    for t, row in enumerate(losses):
        arm = plain.select()
        assert fast.select() == arm
        for policy in (plain, fast):
            policy.update(arm, row[arm])
        if t in (0, 100):
            fast = pickle.loads(pickle.dumps(fast))
        for each in attributes if t % 50 == 0 else ():
            np.testing.assert_allclose(getattr(fast, each), getattr(plain, each), rtol=1e-12)


def test_a_policy_keeps_its_other_methods_and_can_be_changed(file):
    plain, fast = policies(file, "Tsallis")
    probabilities = fast.probabilities
    for policy in (plain, fast):
        policy.estimates[1] = 3.0
        policy.t = 7
        policy.update(policy.select(), 0.25)
    np.testing.assert_allclose(probabilities(), plain.probabilities())
    assert not hasattr(bandit_cli.make_policy(f"{file}:FastListUcb", 4, 300), "probabilities")


def test_a_policy_that_the_last_release_pickled_goes_on():
    folder = DATA / "policies_2"
    Path("compiled_window.py").write_bytes((folder / "compiled_window.py.txt").read_bytes())
    bandit_cli.make_policy("compiled_window.py:CompiledWindow", 3, 200)
    policy, arms = pickle.loads((folder / "compiled_window.pickle").read_bytes()), ""
    for t in range(70, 150):
        arms += str(arm := policy.select())
        policy.update(arm, (t * 0.37 + arm * 0.2) % 1)
    # As that release played on.
    assert (
        arms == "11122011202202120012100221102110220210212002210212001210110220101202202012021200"
    )
    load, (record,) = policy.__reduce__()
    with pytest.raises(pickle.UnpicklingError, match="newer release"):
        load(record | {"version": record["version"] + 1})


def test_an_edit_is_never_served_old_machine_code():
    source = """import numpy as np, bandit_cli
@bandit_cli.compiled
class Mine:
    def __init__(self, arms, horizon, rng): self.x = np.arange(3.0)
    def select(self): return 0
    def update(self, arm, loss): self.spread = np.{}(self.x, ddof=2)
"""
    for name, expected in (("var", 2), ("std", 2**0.5)):
        Path("mine.py").write_text(source.format(name))
        policy = bandit_cli.make_policy("mine.py:Mine", 2, 10)
        policy.update(0, 0.0)
        assert policy.spread == pytest.approx(expected)


def test_every_pairing_gives_the_plain_numbers(file):
    worlds = [f"{speed}{name}" for name in ("Grudge", "DrawnMeans") for speed in ("", "Fast")]
    environments = [{"name": each, "type": f"{file}:{each}", "arms": 3} for each in worlds]
    algorithms = [{"name": each, "type": f"{file}:{each}"} for each in ("ListUcb", "FastListUcb")]
    given = config(environments=[*environments, COIN], algorithms=[*algorithms, "ucb1"], seeds=11)
    runs = bandit_cli.run(given | {"horizons": 60}, jobs=1).runs
    cells = runs.groupby(["environment", "algorithm"])[["regret", "l_star"]]
    assert cells.ngroups == 15
    for names, cell in cells:
        plain = cells.get_group(tuple(each.removeprefix("Fast") for each in names))
        np.testing.assert_allclose(cell, plain, atol=1e-9)


def test_a_block_resumes_in_mid_run(file):
    grudge = {"type": f"{file}:FastGrudge", "arms": 3}
    match, seeds = match_for(grudge, f"{file}:FastWindow", 60), list(range(11))
    assert not match.interpreted
    assert match_for(grudge, f"{file}:Window").interpreted
    whole, paused = Block(match, seeds), Block(match, seeds)
    whole.advance(np.inf)
    while not paused.finished:
        paused = Block(match, seeds, paused.save())
        paused.advance(0)
    for name in ("charged", "arm_loss", "pulls"):
        np.testing.assert_array_equal(paused.outcome()[name], whole.outcome()[name])


NOTEBOOK = '''
import linecache
import bandit_cli
from bandit_cli.execution import backend

def cell(name, text):
    linecache.cache[name] = (len(text), None, text.splitlines(True), name)
    exec(compile(text, name, "exec"), globals())

cell("<cell 1>", "STRIDE = 1\\ndef place(t):\\n    return t * STRIDE\\n")
cell("<cell 2>", """
@bandit_cli.compiled
class Cycle:
    def __init__(self, arms, horizon, rng):
        self.arms, self.t = arms, 0
    def select(self):
        return place(self.t) % self.arms
    def update(self, arm, loss):
        self.t += 1
""")
backend.SLICE_SECONDS = 0  # so that the objects are saved and restored
given = {"horizons": 300, "seeds": 9, "checkpoints": 2, "algorithms": [{"type": Cycle}]}
given["environments"] = [{"type": "stochastic", "means": [0.4, 0.5, 0.6]}]
print(bandit_cli.run(given, jobs=1).runs["pulls"][0].max())
STRIDE = 0
print(bandit_cli.run(given, jobs=2).runs["pulls"][0].max())
'''


@pytest.mark.slow
def test_a_notebooks_class_reaches_workers_and_sees_a_changed_global():
    result = run_process([sys.executable, "-c", NOTEBOOK])
    assert result.stdout.split() == ["100", "300"], result.stderr


@pytest.mark.slow
def test_it_runs_on_dask(file, tmp_path):
    from tests.execution.test_cluster import own_cluster

    given = config(algorithms=[f"{file}:FastListUcb"])
    expected = bandit_cli.run(given, "local", jobs=1).curves
    with own_cluster(tmp_path, n_workers=1, processes=False, protocol="tcp") as client:
        assert_frame_equal(bandit_cli.run(given, "remote", client=client).curves, expected)


def test_the_decorator_loads_no_compiler():
    code = "import sys, bandit_cli; bandit_cli.compiled(type('A', (), {})); print(*sys.modules)"
    loaded = run_process([sys.executable, "-c", code]).stdout.split()
    assert "bandit_cli.compiling.marker" in loaded
    assert not {"numba", "pandas", "bandit_cli.compiling.machine"} & set(loaded)
