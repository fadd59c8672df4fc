"""The options of figures, their files, and their looks."""

import io
import shutil
import sys
from itertools import combinations
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from bandit_cli import InputError
from bandit_cli.profiles import PROFILES
from bandit_cli.reporting.figures.catalogue import KINDS, pictures
from bandit_cli.reporting.figures.layout import CrowdedFigureWarning
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.figures.style import Style, styles
from bandit_cli.reporting.study import Study
from tests.reporting import made_up
from tests.reporting.made_up import SIXTEEN, algorithm, environment, grid, minimax, results_of
from tests.reporting.samples import NAMES
from tests.support import invoke, run_process

COLUMN = {"size": "3.25x2.2", "font_size": 8}


@pytest.fixture(scope="module")
def small():
    return results_of(grid([*made_up.VARIANCES, minimax("a[1]")], SIXTEEN[:4]))


@pytest.fixture(scope="module")
def sixteen():
    return results_of(grid([*made_up.VARIANCES[:2], minimax()], SIXTEEN))


@pytest.fixture
def folder(ordinary):
    return shutil.copytree(
        ordinary.path, Path("own"), ignore=shutil.ignore_patterns("cache", "fig*")
    )


def legend_of(figure):
    return [text.get_text().replace("\n", " ") for text in figure.legends[0].get_texts()]


def texts_of(figure):
    found = [*figure.texts, *figure.legends[0].get_texts()]
    for axes in figure.axes:
        found += [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        found += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    return [text for text in found if text.get_text() and text.get_visible()]


def assert_tidy(figure):
    """All text is on the page, off the axes, and clear of other text."""
    figure.draw_without_rendering()
    page = figure.bbox.padded(0.5)
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts_of(figure)]
    assert not [text for text, box in boxes if not all(page.contains(*at) for at in box.corners())]
    boxes += [("axes", axes.bbox) for axes in figure.axes]
    assert not [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
    assert all(len(axes.get_xticks()) >= 2 for axes in figure.axes)
    assert all(len(axes.get_yticks()) >= 2 for axes in figure.axes)


@pytest.mark.heavy
@pytest.mark.filterwarnings("ignore::bandit_cli.reporting.figures.layout.CrowdedFigureWarning")
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("league", "trace")])
def test_sixteen_algorithms_fit_a_column(sixteen, kind):
    if kind == "search":
        figure = made_up.searched(SIXTEEN).plot(kind, **COLUMN)
    elif kind == "constant":
        figure = results_of(grid(made_up.VARIANCES, SIXTEEN)).plot(kind, **COLUMN)
    else:
        world = {"growth": "hard", "sweep": "iid"}.get(kind, "*0.2)")
        figure = sixteen.plot(kind, environments=world, **COLUMN)
    assert_tidy(figure)
    assert figure.get_figwidth() == 3.25
    assert {text.get_fontsize() for text in texts_of(figure)} == {8}
    assert legend_of(figure)[:16] == [each.label for each in SIXTEEN]


def test_named_limits_are_tidy(sixteen):
    figure = sixteen.plot("ratio", environments="*0.2)")
    assert len(figure.axes[0].texts) > 10
    assert_tidy(figure)


def test_a_size_is_exact_unless_the_panels_cannot_fit(small):
    figure = small.plot("curve", environments="a[1]", linear=True, **COLUMN)
    assert tuple(figure.get_size_inches()) == (3.25, 2.2)
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_yscale()) == ("linear", "linear")
    assert_tidy(figure)
    with pytest.warns(CrowdedFigureWarning, match="not 2.2"):
        figure = small.plot("ratio", **COLUMN)
    assert (len(figure.axes), len(figure.legends)) == (4, 1)
    assert_tidy(figure)


@pytest.mark.parametrize("kind", ["curve", "sweep", "tail"])
def test_negative_regret_is_in_view(ordinary, kind):
    figure = ordinary.plot(kind, environments="attacked" if kind == "sweep" else "*300)", **COLUMN)
    (axes,), side = figure.axes, 0 if kind == "tail" else 1
    least = min(line.get_xydata()[:, side].min() for line in axes.lines)
    assert axes.viewLim.min[side] <= least < 0
    assert_tidy(figure)


@pytest.mark.parametrize(
    "algorithms",
    [
        SIXTEEN,
        [algorithm(name) for name in list(PROFILES)[-16:]],
        [algorithm("ucb1", f"ucb1 (alpha={n})", alpha=n) for n in range(16)],
        [algorithm(f"mine.py:Number{n}") for n in range(16)],
    ],
    ids=["mixed", "built-in", "variants", "plug-ins"],
)
def test_sixteen_algorithms_differ_in_colour_and_in_shape_alone(algorithms):
    found = list(styles(algorithms).values())
    assert len({each.colour for each in found}) == 16
    figure = Figure(figsize=(1.6, 0.1), dpi=300)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, 15.5))
    axes.set_axis_off()
    for x, style in enumerate(found):
        axes.plot(x, 0, **Style("black", style.marker, style.fill).line(markersize=4))
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    stream.seek(0)
    marks = np.hsplit(imread(stream)[..., 0] < 0.5, 16)
    # At least a sixth of their ink differs. A circle and a hexagon would fail.
    assert min((a ^ b).sum() / (a | b).sum() for a, b in combinations(marks, 2)) > 1 / 6


def test_a_built_in_keeps_its_look():
    found = styles([algorithm("mine.py:Mine"), algorithm("lb-inf-v")])["lb-inf-v"]
    assert (found.colour, found.marker, found.fill) == ("#D55E00", "o", "full")


def test_names_choose_and_order(small):
    chosen = {"algorithms": ["tsallis*", "lb-inf"], "environments": ["a[1]", "*0.04)"]}
    figure = small.plot("growth", bounds=False, **chosen)
    assert legend_of(figure) == ["tsallis-inf-iw", "tsallis-inf-rv", "lb-inf"]
    assert [axes.get_title() for axes in figure.axes] == ["a[1]", "iid (variances=0.04)"]


def test_which_figures_there_are(small):
    def stems(results, *only, **options):
        found = pictures(Study(results), options=Options(**options), only=only)
        assert all(each.stem.startswith(f"{each.kind}_") for each in found)
        return [each.stem for each in found]

    assert stems(small, environments=["*0.2)", "a[1]"]) == [
        *("ratio_iid_variances_0.2", "growth_a_1", "curve_iid_variances_0.2", "curve_a_1")
    ]
    assert stems(small, "tail", "sweep", panels=True) == ["tail_panels", "sweep_panels"]
    assert stems(made_up.searched(SIXTEEN[:2])) == ["ratio_worst", "curve_worst", "search_worst"]
    large = [environment(f"big (arms={n})", swept={"arms": n}) for n in range(13)]
    results = results_of(grid(large, SIXTEEN[:1], [100]))
    assert stems(results) == ["sweep_big_arms"]
    assert stems(results, "curve", environments="*=3)") == ["curve_big_arms_3"]


def test_drawing_on_the_users_axes(small):
    figure, before = Figure(), dict(matplotlib.rcParams.find_all("font|text"))
    left, right = figure.subplots(1, 2)
    assert small.plot("ratio", environments="*0.2)", ax=right) is figure
    assert right.get_legend_handles_labels()[1] == [each.label for each in SIXTEEN[:4]]
    assert not left.lines
    assert dict(matplotlib.rcParams.find_all("font|text")) == before
    with pytest.raises(InputError, match="4 panels, but `ax` holds 1"):
        small.plot("curve", ax=left)
    assert not list(Path().iterdir())


def test_a_style_lasts_until_the_figure_is_saved(small):
    Path("mine.mplstyle").write_text("font.family: serif\nfont.serif: STIXGeneral\naxes.grid: 0")
    figure = small.plot("tail", environments="a[1]", style="mine.mplstyle")
    assert not figure.axes[0].get_xgridlines()[0].get_visible()
    figure.savefig("tail.pdf")
    assert b"STIXGeneral" in Path("tail.pdf").read_bytes()
    assert b"/Type3" not in Path("tail.pdf").read_bytes()


def test_the_command_passes_its_options_on(folder, ordinary):
    Path("mine.mplstyle").write_text("savefig.dpi: 80")
    flags = (
        "--only growth --algorithms ucb-v --algorithms twin --environments iid --linear --panels"
    )
    flags += " --band std --size 3.25x2.2 --font-size 8 --style mine.mplstyle --no-bounds"
    (path,) = invoke("plot", folder, *flags.split()).stdout.splitlines()
    choices = {"algorithms": ["ucb-v", "twin"], "environments": "iid", "linear": True}
    figure = ordinary.plot("growth", band="std", bounds=False, **choices, **COLUMN)
    figure.savefig("same.png", dpi=80)
    assert imread(path).shape[:2] == (176, 260)
    np.testing.assert_array_equal(imread(path), imread("same.png"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--only tails", "did you mean `tail`"),
        ("--only search", "no figure that fits"),
        ("--algorithms ucbv", "did you mean `ucb-v`"),
        ("--environments z*", "no environment matches `z*`"),
        ("--size 3x", "such as 3.25x2.2"),
        ("--size nanx2", "such as 3.25x2.2"),
        ("--size 1x1", "needs a width of 1.8 inches"),
        ("--font-size 0", "3 to 40 points"),
        ("--style absent", "neither a file"),
        ("--style bad.mplstyle", "bad.mplstyle is not a matplotlib style"),
    ],
)
def test_bad_options(folder, flags, cause):
    Path("bad.mplstyle").write_text("font.size: huge")
    result = invoke("plot", folder, *flags.split())
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not (folder / "figures").exists()


@pytest.mark.slow
def test_a_back_end_inherited_from_jupyter_does_no_harm(folder):
    script = "import sys, bandit_cli; bandit_cli.load('own').plot('tail', environments='minimax')"
    script += "; assert 'numba' not in sys.modules"
    result = run_process([sys.executable, "-c", script], env={"MPLBACKEND": "not-installed"})
    assert result.returncode == 0, result.stderr


@pytest.mark.heavy
def test_pdf_has_no_type_3_fonts_and_files_stay_in_their_folder(awkward):
    result = invoke(
        "plot", awkward.path, "--format", "pdf", "--only", "curve", "--algorithms", "=1+1"
    )
    paths = list(map(Path, result.stdout.splitlines()))
    assert len(set(paths)) == 3
    for path in paths:
        assert path.resolve().parent == awkward.path.resolve() / "figures"
        assert b"/Type3" not in path.read_bytes()


def test_names_stay_text_in_legends(awkward):
    figure = awkward.plot("ratio", environments=NAMES[2])
    assert legend_of(figure)[:3] == NAMES[:3]
    assert not any(text.get_parse_math() for text in figure.legends[0].get_texts())
