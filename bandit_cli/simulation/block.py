"""A block of seeds, played a little at a time from round 1 to T."""

import math
import time
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bandit_cli import pulse
from bandit_cli.algorithms.base import Algorithm
from bandit_cli.arrays import Arrays, Rounds
from bandit_cli.environments.base import World
from bandit_cli.environments.watching import USUAL_MEMORY
from bandit_cli.errors import NumericalError
from bandit_cli.plugins.foreign.generators import keeping_turns
from bandit_cli.simulation import forms, loop, streams
from bandit_cli.simulation.feedback import Feedback, Wrapping
from bandit_cli.simulation.nan_watch import NanWatch, next_look
from bandit_cli.simulation.offers import watch
from bandit_cli.simulation.recorders import Recording, Tracer, checkpoint_rounds, recorders_for

# Python gets control about this often, in seconds, to notice Ctrl-C and deadlines.
_STRETCH = 0.05
# Rough nanoseconds, only to order and split the work until its real speed is known.
_ROUND_COST, _ARM_COST, _OBJECT_COST, _PYTHON_COST = 8, 2, 200, 2000
UNCHECKED = -1  # as the `checked_seed` of runs that are never reported


@dataclass(frozen=True)
class Match:
    """An algorithm against a world for a horizon, with the digests of their source code."""

    algorithm: Algorithm
    algorithm_code: str
    world: World
    world_code: str
    horizon: int
    recording: Recording
    wrapping: Wrapping
    shuffle_arms: bool
    checked_seed: int  # the one on which a compiled class is compared with its plain self

    def in_python(self) -> "Match":
        """The same match, in which no class of the user's is compiled."""
        sides = forms.in_python(self.algorithm), forms.in_python(self.world)
        return replace(self, algorithm=sides[0], world=sides[1])

    @property
    def has_compiled_class(self) -> bool:
        return len(self.classes) > len(self.interpreted)

    @property
    def rounds(self) -> Rounds:
        return checkpoint_rounds(self.horizon, self.recording.points, self.recording.is_linear)

    @property
    def classes(self) -> list[type]:
        return forms.classes(self.algorithm, self.world)

    @cached_property
    def interpreted(self) -> list[type]:
        return forms.interpreted(self.algorithm, self.world)

    @cached_property
    def is_foreign(self) -> bool:
        """Whether Python runs a foreign class, whose runs are slow to take turns in a block."""
        return bool(forms.reading_of(self.algorithm) and forms.interpreted(self.algorithm))

    @cached_property
    def round_seconds(self) -> float:
        extra = _PYTHON_COST if self.interpreted else _OBJECT_COST if self.classes else 0
        return 1e-9 * (_ROUND_COST + _ARM_COST * self.world.arms + extra)

    @cached_property
    def offers(self) -> bool:
        """Whether the world is shown the learner's p(t)."""
        world, learner = self.world, (self.algorithm, self.algorithm_code)
        is_asked = world.watches == "probabilities" and world.memory is None
        return is_asked and forms.offers_probabilities(*learner, world.arms, self.horizon)

    @property
    def tallies_draws(self) -> bool:
        """Whether every arm's loss is drawn. With i.i.d. losses, claims are about the means."""
        world = self.world
        return self.recording.draws and bool(world.drawn_loss) and world.regime != "stochastic"

    @cached_property
    def stored_values(self) -> int:
        """What one seed keeps besides a few numbers for each arm: windows, histories and so on."""
        rounds = min(self.horizon, self.wrapping.restart_every or self.horizon)
        return self.algorithm.buffer_for(self.world.arms, rounds) + self.world.buffer_size()

    def compile(self) -> None:
        size = self.world.arms, self.horizon
        forms.prepare(self.algorithm, self.algorithm_code, *size, self.offers)
        forms.prepare(self.world, self.world_code, *size)
        if self.offers:
            loop.relaying(self.world.state, watch)
        if self.tallies_draws:
            loop.tallying_step(self.world, self.world_code)
        Feedback(self.wrapping, 1)
        loop.compiled_play()


class Block:
    """A match that Python runs takes at most one pack of seeds."""

    def __init__(self, match: Match, seeds: Sequence[int], saved: Arrays | None = None) -> None:
        self.match, self.seeds, world, horizon = match, seeds, match.world, match.horizon
        self.t = int(saved["t"]) if saved else 0
        self.cpu_seconds = float(saved["cpu_seconds"]) if saved else 0.0
        self.order = streams.shuffles(seeds, world.arms)
        if not match.shuffle_arms:
            self.order.sort()
        self.exchange = exchange = loop.Exchange(world.arms, len(seeds), world.arms * match.offers)
        exchange.write("order", self.order)
        self.learner = forms.learner(
            match.algorithm,
            match.algorithm_code,
            match.wrapping,
            exchange,
            horizon,
            seeds,
            self.t or 1,
            saved,
        )
        self.opponent = forms.opponent(world, match.world_code, horizon, seeds, saved)
        if world.watches == "probabilities" and not match.offers:
            self.opponent.state.forgetting = 1 / (world.memory or USUAL_MEMORY)
            if not saved:
                self.opponent.state.watched = 1 / world.arms
        self._feedback = Feedback(match.wrapping, len(seeds))
        self._recorders = recorders_for(world, self.opponent, exchange)
        self._curves = {
            name: np.zeros((len(match.rounds), *recorder().shape))
            for name, recorder in self._recorders.items()
        }
        self._tracer = Tracer(
            match.recording, self.learner, exchange, self.order, len(match.rounds), saved
        )
        self._nan_watch = NanWatch(len(seeds), saved)
        self._has_plugin = bool(match.classes) or not loop.is_built_in(match.algorithm)
        self._is_watched = self._has_plugin and match.checked_seed != UNCHECKED
        self._composed_until = 0
        if saved:
            exchange.memory[...] = saved["exchange"]
            self._curves = {name: np.array(saved[name]) for name in self._curves}

    @property
    def finished(self) -> bool:
        return self.t == self.match.horizon

    def _compose(self) -> None:
        """The stages of the next rounds."""
        learner, opponent = self.learner, self.opponent
        t, checks = self.t + 1, self.match.checked_seed in self.seeds
        self._composed_until = min(learner.enter(t, checks), opponent.enter(t, checks))
        stages = []
        if self.match.offers:
            watching = loop.Stage(loop.relaying(self.match.world.state, watch), opponent.address)
            stages += [learner.stage("offer"), watching]
        stages.append(opponent.stage("losses"))
        if self.match.tallies_draws:
            tallying = loop.tallying_step(self.match.world, self.match.world_code)
            stages.append(loop.Stage(tallying, opponent.state.address))
        self._between = stages + self._feedback.stages
        self._play = learner.around(self._between, self.exchange)

    @keeping_turns()
    def advance(self, seconds: float, until: float = math.inf) -> None:
        """Play to the end or to the round `until`, or stop when about `seconds` have passed."""
        now, started = time.perf_counter(), time.thread_time()
        deadline, stretch, rounds = now + seconds, 16, self.match.rounds.tolist()
        checkpoint = bisect(rounds, self.t)
        while checkpoint < len(rounds) and self.t < until:
            if self.t >= self._composed_until:
                self._compose()
            look = min(next_look(self.t), rounds[-1]) if self._is_watched else math.inf
            last = int(min(self.t + stretch, rounds[checkpoint], self._composed_until, look, until))
            played = last - self.t
            if last == rounds[checkpoint] and self._tracer.wants_choice:
                self._trace_choice(last, checkpoint)
            else:
                self._run(self._play, self.t + 1, last)
            self.t = last
            if last == look:
                self._nan_watch.look("algorithm", self.learner, last)
                self._nan_watch.look("environment", self.opponent, last)
            if last == rounds[checkpoint]:
                self._tracer.after_update(checkpoint)
                for name, recorder in self._recorders.items():
                    self._curves[name][checkpoint] = recorder()
                checkpoint += 1
            before, now = now, time.perf_counter()
            if now >= deadline:
                break
            if played == stretch:
                stretch = max(1, int(stretch * _STRETCH / max(now - before, _STRETCH / 8)))
        self.cpu_seconds += time.thread_time() - started

    def _trace_choice(self, t: int, checkpoint: int) -> None:
        """Play to the end of round t, with a halt after its arm is chosen."""
        halt = loop.Stage(lambda *_: self._tracer.after_choice(checkpoint), 0)
        self._run(self._play, self.t + 1, t - 1)
        self._run(self.learner.around([halt, *self._between], self.exchange), t, t)

    def _run(self, play: loop.Play, first: int, last: int) -> None:
        try:
            if self._has_plugin:
                with pulse.watched(first):
                    play(first, last)
            else:  # in a small cell, the watch would cost more than the rounds
                play(first, last)
        except Exception as error:
            self.learner.explain(error)
            self.opponent.explain(error)
            raise
        self.learner.check()

    def save(self) -> Arrays:
        """Everything that a new `Block` needs to go on from here."""
        progress = {"seeds": self.seeds, "t": self.t, "cpu_seconds": self.cpu_seconds}
        saved = {name: np.array(value) for name, value in progress.items()}
        saved["exchange"] = np.array(self.exchange.memory)
        saved |= self._tracer.arrays | self._nan_watch.arrays
        return saved | self.learner.save() | self.opponent.save() | self._curves

    def outcome(self) -> Arrays:
        """A row for each seed, with arms in the config's order."""
        seeds = len(self.seeds)
        positions = np.arange(seeds)[:, None], np.argsort(self.order, axis=1)
        columns = {f"learner.{name}": rows for name, rows in self.learner.statistics().items()}
        columns["pulls"] = self.exchange.read("pulls").astype(np.int64)
        outcome = {name: x[positions] if x.ndim == 2 else x for name, x in columns.items()}
        tallies = self.match.world.tallies(self.opponent.state)
        outcome |= {f"world.{name}": rows for name, rows in tallies.items()}
        if self.match.tallies_draws:
            outcome["drawn_regret"] = self.exchange.read("drawn_regret").max(axis=1)
        outcome["seeds"] = np.array(self.seeds)
        outcome["cpu_seconds"] = np.full(seeds, self.cpu_seconds / seeds)
        outcome |= {name: x.swapaxes(0, 1)[:seeds].copy() for name, x in self._curves.items()}
        outcome |= self._nan_watch.outcome()
        for name, rows in outcome.items():
            if not np.isfinite(rows).all():
                raise NumericalError(f"the run's `{name}` is not a finite number")
        return outcome | self._tracer.arrays  # an index may well be infinite
