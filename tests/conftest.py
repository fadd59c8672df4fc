import signal
import warnings
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

from bandit_cli.compiling import UncompiledWarning
from bandit_cli.config import entries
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


_fingerprint_once = cache(entries.loaded_parts)


@pytest.fixture
def _patches():
    """The fixtures here use this, so that only a test that patches something has `monkeypatch`."""
    with pytest.MonkeyPatch.context() as patches:
        yield patches


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, _patches):
    _patches.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _built_ins_are_fingerprinted_once(request, _patches):
    """Each config does it anew, in case one was changed. That would take a fifth of the time."""
    may_change_one = "monkeypatch" in request.fixturenames
    if not may_change_one and request.path.name != "test_fingerprints.py":
        _patches.setattr(entries, "loaded_parts", _fingerprint_once)


@pytest.fixture
def python_may_run():
    """For a test that expects a class with `@compiled` to be left to Python."""


@pytest.fixture(autouse=True)
def _compiled_means_compiled(request, _patches):
    """Or a test of machine code would pass by comparing Python with Python."""
    if "python_may_run" not in request.fixturenames:
        _patches.setattr(Cache, "leave_to_python", lambda _, __, reason: pytest.fail(reason))
        warnings.simplefilter("error", UncompiledWarning)
