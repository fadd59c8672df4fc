"""A figure's own ends and texts, and the shades of a sweep."""

import colorsys

import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from bandit_cli import InputError
from bandit_cli.reporting.choosing import split_labels
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.figures.style import styles
from bandit_cli.reporting.study import Study
from tests.reporting.made_up import algorithm, environment, grid, results_of

SWEPT = [algorithm("ucb1", f"ucb1 (alpha={alpha})", alpha=alpha) for alpha in (2, 10, 0.5, 1)]


@pytest.fixture(scope="module")
def results():
    return results_of(grid([environment("$a^$")], [*SWEPT[:2], algorithm("lb-inf-v", "$b^$")]))


def test_only_the_options_hold_mathematics(results):
    labels = {"ucb1": r"$\mathcal{U}$", "ucb1 (alpha=10)": r"$\alpha = 10$"}
    figure = results.plot("ratio", xlabel="$T$", ylabel=r"$R / \log T$", labels=labels)
    figure.savefig("a.svg")
    texts = {each.get_text(): each.get_parse_math() for each in figure.findobj(Text)}
    maths = {"$T$", r"$R / \log T$", r"$\alpha = 10$", r"$\mathcal{U}$ (alpha=2)"}
    assert maths <= {text for text, is_maths in texts.items() if is_maths}
    assert [is_maths for text, is_maths in texts.items() if "^$" in text] == [False] * 3


def test_the_ends_and_the_title(results):
    figure = results.plot("curve", xlim=(10, None), ylim=(0, 50), title=r"$\Delta$", size=(3, 2))
    (axes,) = figure.axes
    assert (axes.get_xlim()[0], axes.get_xscale()) == (10, "log")
    assert (axes.get_ylim(), axes.get_yscale()) == ((0, 50), "linear")
    assert figure.get_suptitle() == r"$\Delta$"


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"title": r"$\nonsense$"}, "cannot draw the mathematics"),
        ({"xlabel": "costs $5"}, "lone dollar"),
        ({"xlim": (5, 1)}, "a low and a higher"),
        ({"ylim": "1"}, "a low and a higher"),
        ({"ylim": "-1e308,1e308"}, "of a size from"),
        ({"xlim": (1e-320, None)}, "of a size from"),
        ({"ylim": (1, 1 + 1e-15)}, "too close"),
        ({"title": r"$\hspace{999999999}x$"}, "too wide"),
        ({"title": "x" * 100_000}, "over the limit"),
        ({"labels": {"ucb1": "x " * 100_000}}, "over the limit"),
        ({"ylim": (1e9, None)}, "nothing in view"),
        ({"labels": {"ucb2": "U"}}, "did you mean `ucb1`"),
    ],
)
def test_bad_choices(results, choice, cause):
    with pytest.raises(InputError, match=cause):
        results.plot("curve", **choice)


def test_a_label_may_have_equals_signs_on_both_sides(results):
    found = split_labels([Study(results)], ["ucb1 (alpha=2)=$a=2$", "ucb1=x=y"])
    assert found == {"ucb1 (alpha=2)": "$a=2$", "ucb1": "x=y"}


def test_a_name_is_replaced_within_a_title():
    assert Options(labels={"ucb1": "$U$"}).named("$p: ucb1 (alpha=1)") == r"\$p: $U$ (alpha=1)"


def test_shades_follow_the_swept_value():
    found = styles([*SWEPT, algorithm("ucb1", "plain")])
    colours = [to_rgb(found[f"ucb1 (alpha={alpha})"].colour) for alpha in (0.5, 1, 2, 10)]
    hues, lightness, _ = zip(*(colorsys.rgb_to_hls(*each) for each in colours), strict=True)
    assert all(lightness[n] > lightness[n + 1] + 0.1 for n in range(3))
    assert max(hues) - min(hues) < 0.02
    assert abs(colorsys.rgb_to_hls(*to_rgb(found["plain"].colour))[0] - hues[0]) > 0.05
