"""The one round loop. A round is a list of stages, so a part that is absent costs nothing.

Each step is compiled once for an algorithm or an environment, and not once for each pairing. The
steps meet in the `Exchange`, and the loop calls them through pointers.
"""

from collections.abc import Callable
from functools import cache, partial
from operator import call
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numba import types

from bandit_cli import limits
from bandit_cli.environments.base import kernel_of
from bandit_cli.environments.dynamic import without_comparator
from bandit_cli.lanes import Buffer, Integers, Lanes, PerArm, State, any_lane, kernel
from bandit_cli.lanes.access import pack_count, pack_opener
from bandit_cli.lanes.elementary import small_integer
from bandit_cli.lanes.pointers import STEP, call_at, code_address
from bandit_cli.lanes.state import layout_of
from bandit_cli.simulation.machine_code import compile_once
from bandit_cli.snapshot import PACKAGE

Step: TypeAlias = Callable[[int, int, int], None]  # a state's address, the exchange's, and t
Play: TypeAlias = Callable[[int, int], None]  # it plays from the first round to the last

RANGES = {"unit": (0.0, 1.0), "real": (-limits.LOSS, limits.LOSS)}  # of a loss, by support
_LOOP = types.void(types.int64[::1], types.int64, types.int64, types.int64)


class Stage(NamedTuple):
    step: Step
    address: int
    before: int = 0  # the rounds that its clock leaves out


class Exchange(State):
    choice: Integers  # in the learner's order
    loss: Lanes
    order: PerArm  # the config's arm behind each of the learner's
    pulls: PerArm  # in the learner's order
    offered: Buffer  # p(t), in the learner's order, if the world watches it
    charged: Lanes
    rounding: Lanes  # what `charged` has gained by rounding (Kahan's summation)
    drawn_regret: PerArm  # against each of the config's arms, if the draws are tallied

    @property
    def offers(self) -> bool:
        return self.view("offered").size > 0


open_exchange = pack_opener(Exchange)
# The templates below are compiled with these bound to one algorithm or environment.
open_state = action = lowest = highest = cast(Any, None)


@kernel
def route(x: Exchange) -> Integers:
    """Count the pull, and return the arm in the config's order."""
    if any_lane((x.choice < 0) | (x.choice >= x.arms)):
        raise ValueError("select returned an arm out of range, or an index was not a number")
    x.pulls[x.choice] += 1.0
    return small_integer(x.order[x.choice])


@kernel
def account(x: Exchange, loss: Lanes, charge: Lanes) -> None:
    x.loss = loss
    addition = charge - x.rounding
    charged = x.charged + addition
    x.rounding = (charged - x.charged) - addition
    x.charged = charged


def select(learner: int, exchange: int, t: int) -> None:
    for pack in range(pack_count(exchange)):
        open_exchange(exchange, pack).choice = action(open_state(learner, pack), t)


def step(world: int, exchange: int, t: int) -> None:
    for pack in range(pack_count(exchange)):
        x = open_exchange(exchange, pack)
        loss, charge = action(open_state(world, pack), t, route(x))
        if any_lane(~((loss >= lowest) & (loss <= highest))):
            raise ValueError(
                "the environment returned a loss outside [0, 1], or outside its `support`"
            )
        account(x, loss, charge)


def tally_draws(world: int, exchange: int, t: int) -> None:
    for pack in range(pack_count(exchange)):
        s, x = open_state(world, pack), open_exchange(exchange, pack)
        played = x.order[x.choice]
        for i in range(x.arms):
            excess = x.loss - action(s, t, i)
            if any_lane((played == i) & (abs(excess) > 1e-9 * (1.0 + abs(x.loss)))):
                raise ValueError("the environment's `drawn_loss` is not the loss that it returned")
            x.drawn_regret[i] += excess


def relay(state: int, exchange: int, t: int) -> None:
    """For the optional stages, whose kernels work on the exchange themselves."""
    for pack in range(pack_count(exchange)):
        action(open_state(state, pack), open_exchange(exchange, pack))


def update(learner: int, exchange: int, t: int) -> None:
    for pack in range(pack_count(exchange)):
        x = open_exchange(exchange, pack)
        action(open_state(learner, pack), t, x.choice, x.loss)


def play(stages: Any, exchange: int, first: int, last: int) -> None:
    """Rounds `first` to `last`, with the stages' fields in one flat sequence."""
    for t in range(first, last + 1):
        for n in range(0, len(stages), 3):
            call(stages[n], stages[n + 1], exchange, t - stages[n + 2])


@cache
def compiled_play() -> Any:
    return compile_once(play, _LOOP, None, call=call_at)


def are_compiled(stages: list[Stage]) -> bool:
    return all(hasattr(stage.step, "py_func") for stage in stages)


def composed(stages: list[Stage], exchange: Exchange) -> Play:
    """`play` for these stages, in machine code if they all are."""
    if not are_compiled(stages):
        return partial(play, [field for stage in stages for field in stage], exchange.address)
    table = np.array([(code_address(step), *rest) for step, *rest in stages], np.int64)
    # A plain class comes here in every round, so numba is spared the look at the arguments' types.
    return partial(compiled_play().get_overload(_LOOP), table.ravel(), exchange.address)


def learner_steps(algorithm: Any, code: str) -> dict[str, Step]:
    """`code` is the digest of the algorithm's source."""
    return {x.__name__: _step_of(algorithm, x, x.__name__, code) for x in (select, update)}


def world_step(world: Any, code: str) -> Step:
    return _step_of(world, step, "step", code, *RANGES[world.support])


def tallying_step(world: Any, code: str) -> Step:
    return _step_of(world, tally_draws, "drawn_loss", code)


def relaying(state: Any, action: Any, code: str | None = None) -> Step:
    return compiled_step(relay, state, action, code)


def is_built_in(side: Any) -> bool:
    return type(without_comparator(side)).__module__.partition(".")[0] == PACKAGE


def _step_of(side: Any, template: Step, name: str, code: str, *support: float) -> Step:
    # A user's code can also reach the compiler by ways that cannot be followed from its kernel.
    kernel = kernel_of(side, name)
    return compiled_step(
        template, side.state, kernel, None if is_built_in(side) else code, *support
    )


@cache
def compiled_step(
    template: Step, state: Any, action: Any, code: str | None, *support: float
) -> Step:
    bindings = {"open_state": pack_opener(state), "action": action}
    bindings |= dict(zip(("lowest", "highest"), support, strict=False))
    context = [layout_of(each) for each in (state, Exchange)], code
    return cast(Step, compile_once(template, STEP, context, **bindings))
