"""What a check found, as data."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from bandit_cli.checking.screen import screen_of
from bandit_cli.numerals import finite_or_none


@dataclass(frozen=True)
class Check:
    """What `check` returns. `print` gives the command's screen, and `as_dict` its JSON.

    Attributes:
        verdict: `faulty`, `violated`, `doubtful` or `survived`.
        ratio: What was measured over the bound on `instance`, from fresh seeds. None without a
            claim, or where the bound is not positive. Under O(·), the constant that it needs.
        constant: Under O(·), the lower end of a 95% interval for that, and else None.
        growth: For T, K and perhaps 1/Δ and others: the `variable`, its `sizes`, the worst `ratios`
            with their `standard_errors`, and their `course`: `grows`, `levels off` or `unsettled`.
        vacuous: Whether no algorithm could have failed the claim on any instance that was tried.
        faults: For each trial that failed, its `trial`, `message`, `arms` and `horizon`, and where
            they are known the `round`, the `line`, the `input`, what was `expected`, and the
            `history` of arms and losses.
        doubts: The same for each trial that found something which may yet be meant.
        assumed: For a class that does not follow our protocol, what it `takes`, whether its
            `losses` were `binary`, and how it was read in `words`.
        form: The textbook form that it matched, with its fitted values, or None.
        cut_short: The trials and steps for which `minutes` was too little.
        counterexample: The path of a config that violates the claim, or None.
        instance: The counterexample or the tightest instance, and what was measured on it.
        trend: If the rate looks wrong, the ratios as K or T grows, the sizes that it `grows_with`,
            where 1 is reached, and whether that `is_within_claim`. Only then is it `doubtful`.
        worst: Without a claim, the worst regret in each regime, beside a built-in's.
        passed: The trials of the code that it passed.
        tried: The number of instances, their families, and the ranges of K and T.
        skipped: For each `reason`, the number of `instances` that the claim is not about.
        untried: What the check left out.
        rounds: The effort. Give it as `rounds` to repeat the check.
        results: The folder of the runs behind the verdict, which `load` opens.
        lemmas: For each lemma, its `verdict`, its least `slack`, and the `history` and `script` of
            a violation. The manual's page on lemmas lists the rest.
    """

    verdict: Literal["faulty", "violated", "doubtful", "survived"]
    ratio: float | None = None
    faults: list[dict[str, Any]] = field(default_factory=list)
    counterexample: str | None = None
    algorithm: str = ""
    claim: str | None = None
    regimes: list[str] = field(default_factory=list)
    instance: dict[str, Any] | None = None
    trend: dict[str, Any] | None = None
    worst: list[dict[str, Any]] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    tried: dict[str, Any] | None = None
    untried: list[str] = field(default_factory=list)
    rounds: int | None = None
    results: str | None = None
    figure: str | None = None
    commands: list[str] = field(default_factory=list)  # that confirm the counterexample
    doubts: list[dict[str, Any]] = field(default_factory=list)
    assumed: dict[str, Any] | None = None
    form: str | None = None
    cut_short: list[str] = field(default_factory=list)
    constant: float | None = None
    growth: list[dict[str, Any]] = field(default_factory=list)
    vacuous: bool = False
    skipped: list[dict[str, Any]] = field(default_factory=list)
    lemmas: list[dict[str, Any]] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """A number that JSON cannot hold, such as the open end of an interval, is None here."""
        fields: dict[str, Any] = finite_or_none(asdict(self))
        return fields

    def __getitem__(self, key: str) -> Any:
        return self.as_dict()[key]

    def __str__(self) -> str:
        return screen_of(self)
