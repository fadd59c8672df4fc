"""Calling a kernel of two numbers and a random stream on arrays."""

import numba
import numpy as np

from bandit_cli.lanes import Lanes, State
from bandit_cli.lanes.access import pack_count, pack_opener


class Arguments(State):
    x: Lanes
    y: Lanes
    result: Lanes


open_arguments = pack_opener(Arguments)


def vectorised(function):
    """`function(x, y, stream)` is a kernel."""

    @numba.njit
    def apply(address):
        for pack in range(pack_count(address)):
            s = open_arguments(address, pack)
            s.result = function(s.x, s.y, s.key)

    def call(x, y=0.0):
        state = Arguments(1, len(x))
        state.write("x", np.asarray(x, float))
        state.write("key", np.random.default_rng(0).integers(-(2**63), 2**63, len(x)))
        state.y = y
        apply(state.address)
        return state.read("result")

    return call
