"""What `make_policy` returns for a plain class whose entry has keys of ours."""

from typing import Any

from bandit_cli.algorithms.base import Algorithm
from bandit_cli.simulation import forms
from bandit_cli.simulation.feedback import Wrapping
from bandit_cli.simulation.players import Epoch


class WrappedPolicy:
    """`update` takes a loss, as every policy's does. All other names are the object's own."""

    def __init__(self, record: dict[str, Any]) -> None:
        """Pickles hold the record, and name this class, which so keeps its path."""
        vars(self).update(_record=record, _wrapping=Wrapping(**record["keys"]))

    def update(self, arm: int, loss: float) -> None:
        record, period = self._record, self._wrapping.restart_every
        record["own"].update(arm, self._wrapping.shown(loss))
        record["played"] += 1
        if period and record["played"] % period == 0:
            data = forms.model_data(
                Algorithm, record["class"], record["parameters"], self._wrapping
            )
            algorithm = forms.model_class(Algorithm, record["class"])(**data)
            epoch = Epoch(record["played"], min(period, record["horizon"]))
            record["own"] = forms.live_object(algorithm, record["arms"], epoch, record["seed"])

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record["own"], name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._record["own"], name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return WrappedPolicy, (self._record,)


def live_object(algorithm: Algorithm, keys: Wrapping, arms: int, horizon: int, seed: int) -> Any:
    """None for an algorithm that is no plain class."""
    own = forms.live_object(
        algorithm, arms, Epoch(0, min(keys.restart_every or horizon, horizon)), seed
    )
    if own is None or not (keys.changes_losses or keys.restart_every):
        return own
    record = {"version": 1, "own": own, "keys": keys.settings(), "played": 0}
    record |= {"class": forms.implementation(algorithm), "parameters": algorithm.settings()}
    return WrappedPolicy(record | {"arms": arms, "horizon": horizon, "seed": seed})
