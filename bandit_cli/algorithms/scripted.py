"""An algorithm written in plain Python."""

from typing import Any

from bandit_cli.algorithms.base import Algorithm


class ScriptedAlgorithm(Algorithm):
    script: Any

    def settings(self) -> dict[str, Any]:
        return dict(self.script.parameters)
