import signal
import warnings

import pytest
from hypothesis import HealthCheck, settings

from bandit_cli.compiling import UncompiledWarning
from bandit_cli.storage.cache import Cache

pytest.register_assert_rewrite("tests.support")
# A shell starts background jobs with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def python_may_run():
    """For a test that expects a class with `@compiled` to be left to Python."""


@pytest.fixture(autouse=True)
def _compiled_means_compiled(request, monkeypatch):
    """Or a test of machine code would pass by comparing Python with Python."""
    if "python_may_run" not in request.fixturenames:
        monkeypatch.setattr(Cache, "leave_to_python", lambda _, __, reason: pytest.fail(reason))
        warnings.simplefilter("error", UncompiledWarning)
