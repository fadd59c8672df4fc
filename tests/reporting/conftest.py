import pytest

import bandit_cli
from tests.reporting.samples import AWKWARD, ORDINARY


@pytest.fixture(scope="session")
def ordinary(tmp_path_factory):
    return bandit_cli.run(ORDINARY, tmp_path_factory.mktemp("ordinary"), jobs=1)


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    return bandit_cli.run(AWKWARD, tmp_path_factory.mktemp("awkward"), jobs=1)
