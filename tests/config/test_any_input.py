"""Whatever a config or a table holds, the answer is a result or an InputError."""

import copy
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from hypothesis import event, given, settings
from hypothesis import strategies as st

from bandit_cli import InputError
from bandit_cli.config.experiment import load_experiment
from bandit_cli.config.sweeps import children
from tests.support import COIN, config

SEGMENTS = [{"means": [0.1, 0.9]}, {"means": [0.9, 0.1], "fraction": 0.5}]
SOUND = config(
    environments=[
        COIN | {"variances": {"sweep": [0.01]}, "corruption": {"attack": "erase", "level": 5}},
        {"type": "phased", "arms": 2, "gap": {"search": {"from": 0.1, "to": 0.2}}},
        {"type": "switching", "segments": SEGMENTS},
    ],
    algorithms=["ucb1", {"type": "lb-inf-v", "epsilon": 0.1}],
    seeds={"precision": 0.1, "max": 9},
    search={"trials": 3},
    claims=[{"name": "c", "algorithm": "ucb1", "upper": "T"}],
)
WORDS = ["sweep", "search", "from", "to", "points", "log", "type", "name", "means", "gaps", "arms"]
SCALARS = st.sampled_from([None, True, 0, 1, -1, 2, 0.5, 1e308, 1e-320, 10**30, "", "a:b", *WORDS])
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3)
    ),
    max_leaves=5,
)


def places(node):
    for key, child in children(node):
        yield node, key
        yield from places(child)


def sound_or_refused(source):
    with suppress(InputError):
        experiment = load_experiment(source)
        assert all(each.world.arms >= 2 for each in experiment.examples)
        event("accepted")
        return experiment


def near(number, step):
    """It or a neighbour, alone, swept or searched."""
    other = number + step if type(number) is int else number * (1 - step / 50)
    span = {"from": min(number, other), "to": max(number, other)}
    forms = [{"sweep": [number, other]}, {"sweep": span | {"points": 3}}, {"search": span}]
    return [other, float(number), *forms, {"search": [number, other]}]


@pytest.mark.heavy
@settings(max_examples=200)
@given(st.data())
def test_any_value_in_any_place(data):
    changed = copy.deepcopy(SOUND)
    if data.draw(st.sampled_from([False] * 5 + [True])):
        (owner, key), value = data.draw(st.sampled_from(list(places(changed)))), data.draw(VALUES)
    else:
        inside = [*places(changed["environments"][::2])]
        numbers = [(o, k) for o, k in places(changed) if type(o[k]) in (int, float)]
        owner, key = data.draw(st.sampled_from(numbers))
        may_vary = any(owner is each for each, _ in inside)
        options = near(owner[key], data.draw(st.integers(1, 9)))
        value = data.draw(st.sampled_from(options if may_vary else options[:2]))
    owner[key] = value
    sound_or_refused(changed)


PIECES = st.sampled_from(
    [*(bytes([each]) for each in b"\n\t\0\xff:-[]{},&*!#|>'\"? "), b"<<", b"---"]
)
DAMAGE = st.tuples(st.integers(0, 200), st.integers(0, 9), st.lists(PIECES, max_size=5))
STYLES = st.fixed_dictionaries(
    {
        "default_flow_style": st.sampled_from([False, None, True]),
        "indent": st.integers(2, 6),
        "explicit_start": st.booleans(),
        "sort_keys": st.booleans(),
    }
)


@settings(max_examples=200)
@given(
    STYLES,
    st.sampled_from(["\n", "\r\n", " \n\n", "  # a: [comment\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([0, 0, 0, 0, 1]).flatmap(lambda n: st.lists(DAMAGE, min_size=n, max_size=n)),
)
def test_any_spelling_of_the_text_and_any_damage(style, line_end, encoding, damage):
    text = yaml.safe_dump(config(), **style).replace("\n", line_end).encode(encoding)
    for start, length, pieces in damage:
        text = text[:start] + b"".join(pieces) + text[start + length :]
    Path("any.yaml").write_bytes(text)
    found = sound_or_refused("any.yaml")
    if not damage:
        assert (found.horizons, found.seeds) == ([200], [0, 1, 2, 3])
        assert found.environments[0].entry.model.means == COIN["means"]


CELLS = st.sampled_from(
    ["", "0", "1", "0.5", "0,5", "50%", "1e999", "a", "Total", "2024-01-01", '"', "#", "nan", "yes"]
)
SPELLED = {"0": 0, "1": 1, "0.5": 0.5, "50%": 0.5, ".25": 0.25, "1e-1": 0.1, '"0.75"': 0.75}


@pytest.mark.heavy
def test_any_table():
    read = []

    @settings(max_examples=200)
    @given(st.data(), st.sampled_from(",;\t |"), st.sampled_from(["utf-8", "utf-16", "utf-8-sig"]))
    def check(data, delimiter, encoding):
        width = data.draw(st.integers(2, 4))
        row = st.lists(st.sampled_from(list(SPELLED)), min_size=width, max_size=width)
        rows = [list("abcd"[:width]), *data.draw(st.lists(row, min_size=1, max_size=3))]
        expected = [[SPELLED[cell] for cell in each] for each in rows[1:]]
        damaged = data.draw(st.sampled_from([0, 0, 0, 0, 0, 1, 1, 5]))
        for _ in range(damaged):
            each, start = data.draw(st.sampled_from(rows)), data.draw(st.integers(0, width))
            each[start : start + 1] = data.draw(st.lists(CELLS, max_size=2))
        Path("any.csv").write_text("\n".join(map(delimiter.join, rows)), encoding)
        table = {"type": "table", "path": "any.csv", "order": "cycle"}
        with suppress(*[InputError] * damaged):
            world = load_experiment(config(environments=[table])).environments[0].world
            read.append(losses := world.dataset.losses)
            assert losses.shape[1] >= 2
            assert ((losses >= 0) & (losses <= 1)).all()
            assert damaged or losses.tolist() == expected

    check()
    assert len(read) > 120
