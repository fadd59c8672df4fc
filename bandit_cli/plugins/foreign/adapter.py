"""The start of an adapter, for the author of a class that cannot be driven."""

from collections.abc import Callable

from bandit_cli.plugins.foreign import names, signatures

_GIVEN: dict[names.Role | None, str] = {
    "arms": "arms",
    "horizon": "horizon",
    "generator": "rng",
    "seed": "int(rng.integers(2**32))",
    "arm": "arm",
    "rewards": "reward",
    "losses": "loss",
}


def _call(implementation: type, rank: Callable[[str], int | None]) -> str:
    methods = signatures.public_methods(implementation)
    ranks = {name: found for name in methods if (found := rank(name)) is not None}
    if not (name := min(ranks, key=ranks.__getitem__, default=None)):
        return "..."
    roles = [names.role_in_a_round(x.name) for x in methods[name] if x.default is x.empty]
    known = ("arm", "rewards", "losses") if rank is names.rank_as_update else ()
    return f"self.inner.{name}({', '.join(_GIVEN[x] if x in known else '...' for x in roles)})"


def adapter_text(implementation: type) -> str:
    """Return source text, in which whatever cannot be guessed is left as `...`."""
    given = []
    for each in signatures.constructor_parameters(implementation):
        role = "arms" if each.name.lower() in ("k", "n") else names.role_of_setting(each.name)
        if role in _GIVEN or each.default is each.empty:
            given.append(f"{each.name}={_GIVEN.get(role, '...')}")
    update = _call(implementation, names.rank_as_update)
    is_loss = "loss" in update.partition("(")[2]
    lines = [
        "class Adapter:",
        *([] if is_loss else ['    takes = "rewards"  # unless it minimises', ""]),
        "    def __init__(self, arms, horizon, rng):",
        f"        self.inner = {implementation.__name__}({', '.join(given)})",
        "",
        "    def select(self):",
        f"        return {_call(implementation, names.rank_as_select)}",
        "",
        f"    def update(self, arm, {'loss' if is_loss else 'reward'}):",
        f"        {update}",
    ]
    return "\n".join(lines)
