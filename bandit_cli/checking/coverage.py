"""What an attack measured, tried and left untried, for the fields of its answer."""

from typing import Any

from bandit_cli.checking.attack import Attack
from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.in_words import in_words
from bandit_cli.checking.trends import sizes_for_rates
from bandit_cli.estimation import estimate
from bandit_cli.numerals import horizon_text


def described(runs: CandidateRuns) -> dict[str, Any]:
    candidate, mean = runs.candidate, estimate(runs.regrets, runs.instance.regret_range)
    return {
        "family": candidate.family.name,
        "environment": candidate.entry,
        "words": in_words(candidate.entry),
        "arms": candidate.size.arms,
        "horizon": candidate.size.horizon,
        "seeds": len(runs.regrets),
        "regret": mean.value,
        "regret_low": mean.low,
        "regret_high": mean.high,
    }


def remark_on(runs: CandidateRuns) -> str | None:
    """Return why runs that do not refute the claim say little for it, if that is so."""
    if runs.bound is None:
        return "The claim turned out not to apply there."
    bound, sign, mean = runs.bound.value, runs.bound.claim.sign, estimate(runs.regrets)
    if max(sign * (mean.low - bound), sign * (mean.high - bound)) > 0:
        return "These runs cannot settle whether the claim holds here. More --minutes might."
    x = runs.instance
    # An adversary that watches might cost uniform play more than it did on these runs' losses.
    uniform = runs.sample.uniform_regret if x.environment.is_oblivious else x.horizon
    if sign > 0 and bound >= uniform:
        return "Uniform play would meet the bound there too."
    return None


def tried(attack: Attack) -> dict[str, Any]:
    candidates = (runs.candidate for search in attack.searches for runs in search.tried)
    arms, horizons = zip(*(search.size for search in attack.searches), strict=True)
    return {
        "instances": len({(each.environment.label, each.size) for each in candidates}),
        "families": list(dict.fromkeys(search.family.name for search in attack.searches)),
        "arms": [min(arms), max(arms)],
        "horizons": [min(horizons), max(horizons)],
    }


def untried(attack: Attack) -> list[str]:
    if not attack.simulator.question.claim:
        return ["other K and T"]
    found = _untried_sizes(attack)
    may_compile = attack.simulator.question.subject.variant.entry.wrapping.compiled is None
    if found and attack.simulator.effort.is_plain_python and may_compile:
        found[-1] += " (@bandit_cli.compiled buys about 100 times the rounds, or says why not)"
    if rates := [each for each in "TK" if each not in sizes_for_rates(attack)]:
        found.append(f"the rate in {' and '.join(rates)}")
    searched = {search.family for search in attack.searches}
    most_arms = max(search.size.arms for search in attack.searches)
    found += [x.name for x in attack.families if x not in searched and x.least_arms <= most_arms]
    return [*found, "sizes between those tried, and losses unlike these families"]


def _untried_sizes(attack: Attack) -> list[str]:
    options, found = attack.simulator.question.options, []
    # The longest horizon for each number of arms, since a later pair replaces an earlier one.
    longest = dict(sorted(search.size for search in attack.searches))
    if max(longest) < options.largest.arms:
        found.append(f"K above {max(longest)}")
    for horizon in sorted(set(longest.values()) - {options.largest.horizon}, reverse=True):
        arms = min(arms for arms in longest if longest[arms] == horizon)
        where = f" from K = {arms}" if arms > options.smallest.arms else ""
        found.append(f"T above {horizon_text(horizon)}{where}")
    return found
