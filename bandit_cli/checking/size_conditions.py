"""Those of a claim's conditions that K and T decide, with no instance."""

from itertools import product

import numpy as np

from bandit_cli.checking.subject import Size, Subject
from bandit_cli.claims.claim import Claim
from bandit_cli.errors import FieldError
from bandit_cli.numerals import horizon_text
from bandit_cli.theory.comparison import first_not_met
from bandit_cli.theory.formula import is_quantity

_MOST_ARM_COUNTS = 128  # that are scanned


class SizeConditions:
    def __init__(self, claim: Claim, subject: Subject) -> None:
        self._subject, self._own = subject, {"delta": claim.delta} if claim.delta else {}
        parameters = subject.variant.parameters
        self.others = [
            each
            for each in claim.given
            if any(is_quantity(name, parameters) for name in set(each.names) - {"K", "T"})
        ]
        self._conditions = [each for each in claim.given if each not in self.others]

    def unmet_at(self, size: Size) -> str | None:
        """Return the reason, if a condition fails at this size."""
        if not self._conditions:
            return None
        try:
            given = self._subject.at(size).parameters | self._own
        except ValueError:  # the algorithm does not exist here, whatever the conditions
            return None
        values = {name: float(x) for name, x in given.items() if type(x) in (int, float)}
        values |= {"K": float(size.arms), "T": float(size.horizon)}
        return first_not_met(self._conditions, values.__getitem__)

    def span(self, smallest: Size, largest: Size) -> tuple[Size, Size] | None:
        """Return the least and the most K and T that meet them. Raises FieldError if none does."""
        if not self._conditions:
            return None
        arms = np.geomspace(smallest.arms, largest.arms, _MOST_ARM_COUNTS).round().astype(int)
        round_numbers = (digit * 10**power for power in range(13) for digit in range(1, 10))
        horizons = (x for x in round_numbers if smallest.horizon < x < largest.horizon)
        grid = product(set(arms.tolist()), {smallest.horizon, *horizons, largest.horizon})
        if met := [size for size in map(Size._make, grid) if not self.unmet_at(size)]:
            return Size(*np.min(met, axis=0).tolist()), Size(*np.max(met, axis=0).tolist())
        conditions = " and ".join(f"`{each.text}`" for each in self._conditions)
        shortest, longest = horizon_text(smallest.horizon), horizon_text(largest.horizon)
        sizes = f"K from {smallest.arms:,} to {largest.arms:,} and T from {shortest} to {longest}"
        fix = "for other sizes, give --arms or --horizons"
        raise FieldError("given", f"no instance with {sizes} meets {conditions}; {fix}")
