"""What an attack measured, tried and left untried, for the fields of its answer."""

from collections import Counter
from typing import Any

from bandit_cli.checking.attack import Attack, all_sizes
from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.in_words import in_words
from bandit_cli.claims.evidence import share_beyond_bound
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


def against_the_bound(runs: CandidateRuns) -> dict[str, Any]:
    """Return the bound, and what it is about: the mean regret, a quantile, or an arm's pulls."""
    if runs.bound is None:
        return {"bound": None}
    measured, bound = runs.measured, runs.measured.bound
    found = {"bound": bound.value, "measure": measured.name, "measured": measured.estimate.value}
    found |= {"measured_low": measured.estimate.low, "measured_high": measured.estimate.high}
    return found | {"arm": measured.arm, "share": share_beyond_bound(measured)}


def remark_on(runs: CandidateRuns) -> str | None:
    """Return why runs that do not refute the claim say little for it, if that is so."""
    if runs.bound is None:
        return "The claim turned out not to apply there."
    claim, bound, found = runs.bound.claim, runs.measured.bound.value, runs.measured.estimate
    if claim.hides_a_constant:
        return None
    if max(claim.sign * (found.low - bound), claim.sign * (found.high - bound)) > 0:
        return "These runs cannot settle whether the claim holds here. More --minutes might."
    x = runs.instance
    # An adversary that watches might cost uniform play more than it did on these runs' losses.
    uniform = runs.sample.uniform_regret if x.environment.is_oblivious else x.horizon
    if claim.sign > 0 and claim.is_of_mean_regret and bound >= uniform:
        return "Uniform play would meet the bound there too."
    return None


def tried(attack: Attack) -> dict[str, Any]:
    candidates = [runs.candidate for runs in attack.tried]
    arms, horizons = zip(*(each.size for each in candidates), strict=True)
    return {
        "instances": len({(each.environment.label, each.size) for each in candidates}),
        "families": list(dict.fromkeys(search.family.name for search in attack.searches)),
        "arms": [min(arms), max(arms)],
        "horizons": [min(horizons), max(horizons)],
    }


def skipped(attack: Attack) -> list[dict[str, Any]]:
    """Count the instances that the claim is not about. A whole size counts one a family."""
    question, counts = attack.simulator.question, Counter(attack.skipped.values())
    for size in all_sizes(question.options.model_copy(update={"span": None})):
        if reason := question.why_not_at(size):
            counts[reason] += sum(each.least_arms <= size.arms for each in attack.families)
    return [{"reason": reason, "instances": count} for reason, count in counts.most_common()]


def untried(attack: Attack, growth: list[dict[str, Any]]) -> list[str]:
    if not attack.simulator.question.claim:
        return ["other K and T"]
    found = _untried_sizes(attack)
    may_compile = attack.simulator.question.subject.variant.entry.wrapping.compiled is None
    if found and attack.simulator.effort.is_plain_python and may_compile:
        found[-1] += " (@bandit_cli.compiled buys about 100 times the rounds, or says why not)"
    judged = {each["variable"] for each in growth if each["course"]}
    if rates := [each for each in "TK" if each not in judged]:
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
        found.append(f"a search of K above {max(longest)}")
    for horizon in sorted(set(longest.values()) - {options.largest.horizon}, reverse=True):
        arms = min(arms for arms in longest if longest[arms] == horizon)
        where = f" from K = {arms}" if arms > options.smallest.arms else ""
        found.append(f"a search of T above {horizon_text(horizon)}{where}")
    return found
