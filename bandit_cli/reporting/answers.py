"""The question that an experiment asked, and its answer, in sentences."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from bandit_cli.estimation import seeds_wanted
from bandit_cli.numerals import estimate_text, horizon_text, number
from bandit_cli.parameters import direction_words
from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.naming import AS_IN_THE_CONFIG, Names
from bandit_cli.reporting.study import Study, grouped, seeds_text
from bandit_cli.reporting.tables.arms import ArmRanking, data_environments, source_of
from bandit_cli.reporting.tables.model import Row
from bandit_cli.reporting.tables.ranking import Ranking, rankings_by_measure
from bandit_cli.text import counted, one_line, shortened, some_of

_MOST_ENVIRONMENTS, _MOST_NAMES = 4, 4  # beyond these, they are counted


@dataclass(frozen=True)
class Answer:
    question: str
    sentences: list[str]
    verdict: str = ""  # where there is one


def _listed(names: list[str]) -> str:
    return some_of(names, _MOST_NAMES)


def _lead(leader: str, close: list[str], rivals: list[str], noun: str) -> str:
    if not close:
        over = rivals[0] if len(rivals) == 1 else f"each of the {len(rivals):,} other {noun}s"
        return f"{leader} lead over {over} is beyond noise"
    rest = len(rivals) - len(close)
    sentence = f"{leader} lead over {_listed(close)} is within noise"
    if rest:
        sentence += f", but over the other {'one' if rest == 1 else f'{rest:,}'} it is beyond noise"
    return sentence


def _unguarded(leaders: list[str]) -> str:
    return f"No guarantee against an adversary is known here for {_listed(leaders)}"


def _robustness(ranking: Ranking, names: Names) -> str:
    opening = _unguarded([names(cell.algorithm.label) for cell in ranking.tied])
    if not ranking.robust:
        return f"{opening}, nor for the others."
    best = ranking.robust[0]
    name, regret = names(best.algorithm.label), estimate_text(best.regret)
    return f"{opening}. Of those that have one, {name} has the least regret, {regret}."


def _standing(ranking: Ranking, names: Names) -> str:
    """Return a sentence on whether the leader's lead is beyond noise, if it has one."""
    if any(len(cell.rows) < 2 for cell in ranking.cells):
        return "One seed cannot tell a lead from noise."
    if not (rivals := [cell for cell in ranking.cells if cell not in ranking.tied]):
        return ""
    close = [names(cell.algorithm.label) for cell in ranking.close if cell in rivals]
    others = [names(cell.algorithm.label) for cell in rivals]
    lead = _lead("Their" if ranking.tied[1:] else "Its", close, others, "algorithm")
    if seeds_wanted(ranking.best.regrets):
        lead += ", though its own mean rests on a few runs"
    given = ", taking the data as the truth" if ranking.best.environment.arm_names else ""
    return f"{lead} ({seeds_text(ranking.cells)}{given})."


def _winner(ranking: Ranking, names: Names) -> str:
    best = ranking.best
    place = f"On {names(best.environment.scenario)} at T = {horizon_text(best.horizon)}"
    tied, regret = [names(x.algorithm.label) for x in ranking.tied], estimate_text(best.regret)
    if not ranking.is_fair:
        return f"{place}, the search was for a claim's tightest instances, so it ranks nothing."
    if not ranking.cells[1:]:
        return f"{place}, the {ranking.measure} of {tied[0]} is {regret}."
    finished = " of those that finished" if len(ranking.cells) < len(best.study.algorithms) else ""
    verb = "tie for" if tied[1:] else "has"
    opening = f"{place}, {_listed(tied)} {verb} the least {ranking.measure}{finished}, {regret}."
    caveat = _robustness(ranking, names) if ranking.has_fragile_leader else ""
    return " ".join(filter(None, [opening, _standing(ranking, names), caveat]))


def _tally(winners: list[str]) -> str:
    return _listed([f"{name} in {count:,}" for name, count in Counter(winners).most_common()])


def _winners(measure: str, rankings: list[Ranking], names: Names) -> Iterator[str]:
    """Yield one count of the winners, for environments that are too many for a sentence each."""
    ranked = [each for each in rankings if each.is_fair and each.cells[1:]]
    if not ranked:
        return
    every = _tally(["a tie" if x.tied[1:] else names(x.best.algorithm.label) for x in ranked])
    clear = _tally([names(x.best.algorithm.label) for x in ranked if not x.close])
    text = f"Of {counted(len(ranked), 'environment')}, the least {measure} goes to {every}. "
    text += f"The lead is beyond noise {f'for {clear}' if clear else 'in none of them'}."
    if fragile := [names(x.best.algorithm.label) for x in ranked if x.has_fragile_leader]:
        text += f" {_unguarded(list(dict.fromkeys(fragile)))}."
        if robust := _tally([names(x.robust[0].algorithm.label) for x in ranked if x.robust]):
            text += f" Of those that have one, it goes to {robust}."
    yield text


def algorithm_answers(study: Study, names: Names = AS_IN_THE_CONFIG) -> Iterator[Answer]:
    for measure, rankings in rankings_by_measure(study).items():
        is_few = len(rankings) <= _MOST_ENVIRONMENTS
        one_each = (_winner(each, names) for each in rankings)
        sentences = one_each if is_few else _winners(measure, rankings, names)
        asked = "Which algorithm has the least" if study.algorithms[1:] else "How large is the"
        if found := list(map(one_line, sentences)):
            yield Answer(f"{asked} {measure}?", found)


def _best_arm(arms: ArmRanking, source: str) -> str:
    sample, best = arms.sample, arms.order[0]
    names = [shortened(name) for name in arms.names]
    lead = _lead("Its", [names[n] for n in arms.close], [names[n] for n in arms.order[1:]], "arm")
    is_tied = sample.means[best] == sample.means[arms.order[1]]
    top = ("joint " if is_tied else "") + ("highest" if sample.is_reward else "lowest")
    count = counted(sample.counts[best], "row" if sample.is_paired else "observation")
    mean = number(sample.means[best])
    sentences = f"In {source}, {names[best]} has the {top} mean, {mean}, over {count}. {lead}."
    if arms.close:
        sentences += " So the data do not settle which arm is best."
    taken, other, key = direction_words(sample.is_reward)
    sentences += (
        f" This takes {taken} to be better; if {other} is, set `values: {key}` in the config, as"
        f" `bandit init --better {other}` does."
    )
    return " ".join([sentences, *(f"Caution: {each}." for each in sample.doubts)])


def _best_arm_in_old_results(environment: EnvironmentRecord) -> str:
    """Return what results in format 2 and before say of it, which is a note and no numbers."""
    found = [f"{note}." for note in environment.notes if "best arm is" in note]
    again = "These results lack the data's counts; run the config again to see how sure."
    return " ".join([*found, again])


def arm_answers(study: Study) -> Iterator[Answer]:
    """Yield the best arm of each data file.

    How sure that is rests on the data's own observations, which no number of seeds adds to.
    """
    for environment in data_environments(study):
        if environment.sample:
            sentence = _best_arm(ArmRanking(environment), source_of(environment))
        else:
            sentence = _best_arm_in_old_results(environment)
        yield Answer(
            one_line(f"Which arm of {source_of(environment)} is best?"), [one_line(sentence)]
        )


def _case(row: Row) -> str:
    return (
        f"{row['algorithm']} on {row['environment']} at T = {horizon_text(row['horizon'])}, with "
        f"{estimate_text(row['measured'])} against {number(row['bound'])}"
    )


def _verdict(rows: list[Row]) -> tuple[str, str]:
    """Return the worst verdict on one claim, and the rest of a sentence about it."""
    judged = [row for row in rows if row["verdict"] != "not applicable"]
    if not judged:
        row = max(rows, key=lambda row: row.get("constant") or 0)
        return "", f"was not judged: {row['remark']}."
    by_verdict, checks = grouped(judged, lambda row: row["verdict"]), counted(len(judged), "check")
    side = -1 if rows[0]["side"] == "lower" else 1

    def excess(row: Row) -> tuple[float, float]:
        return side * (row["ratio"] or 1), side * (row["measured"].value - row["bound"])

    if failed := by_verdict["violated"]:
        worst = _case(max(failed, key=excess))
        return "violated", f"is violated in {len(failed):,} of {checks}. The worst is {worst}."
    if doubted := by_verdict["doubtful"]:
        row = max(doubted, key=excess)
        where = f"{len(doubted):,} of {checks}"
        return "doubtful", f"is doubtful in {where}. The worst is {_case(row)}: {row['remark']}."
    tightest = f"The tightest is {_case(max(judged, key=excess))}."
    if undecided := len(by_verdict["inconclusive"]):
        return "inconclusive", f"is undecided in {undecided:,} of {checks}. {tightest}"
    vacuous = sum(bool(row["vacuous"]) for row in judged)
    easy = f", though uniform play would pass {vacuous:,} of them too" if vacuous else ""
    return "holds", f"holds in {len(judged):,} of {checks}{easy}. {tightest} This is no proof."


def _reservations(rows: list[Row]) -> Iterator[str]:
    judged = [row for row in rows if row["verdict"] != "not applicable"]
    if judged and len(judged) < len(rows):
        reason = next(row["remark"] for row in rows if row["verdict"] == "not applicable")
        yield f"It does not apply in {counted(len(rows) - len(judged), 'more cell')}: {reason}."
    for caveat, own in grouped(judged, lambda row: row["caveat"]).items():
        if caveat:
            yield f"Caveat on {counted(len(own), 'check')}: {caveat}."


def claim_answers(claims: list[Row]) -> Iterator[Answer]:
    for rows in grouped(claims, lambda row: (row["experiment"], row["claim"])).values():
        verdict, account = _verdict(rows)
        question = one_line(f"Is it true that {rows[0]['formula']}?")
        sentences = [f"The claim `{rows[0]['claim']}` {account}", *_reservations(rows)]
        yield Answer(question, [one_line(" ".join(sentences))], verdict)
