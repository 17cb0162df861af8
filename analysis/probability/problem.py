"""A limit state over random variables, seen from independent standard normal space."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.probability.distributions import Distribution, Fixed
from analysis.probability.nataf import normal_root

#: From each variable's values, as one-dimensional arrays of one length, to the margins g. Failure is g < 0.
LimitState = Callable[[Mapping[str, Array]], Array]


@dataclass(frozen=True, eq=False)
class Problem:
    """What every method solves. Its points u are columns, with a row for each variable that is not fixed.

    `correlation` is between the variables themselves (Pearson's), in their order, fixed ones included.
    The limit state may return NaN where it has no value: searches avoid such points, and sampling counts them as
    failures and says so.

    >>> from analysis.probability.distributions import Normal
    >>> Problem({"r": Normal(4, 1), "s": Fixed(2)}, lambda x: x["r"] - x["s"]).margins(np.array([[0.0, -3.0]]))
    array([ 2., -1.])
    """

    variables: Mapping[str, Distribution]
    limit_state: LimitState
    correlation: Array | None = None
    #: The variables that are random.
    names: tuple[str, ...] = field(init=False)
    #: Takes u to the variables' own, correlated, normal values. None if they are independent.
    root: Array | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        names = tuple(name for name, variable in self.variables.items() if not isinstance(variable, Fixed))
        if not names:
            raise InputError("at least one must be random", "variables")
        root = None if self.correlation is None else normal_root(self.variables, self.correlation)
        object.__setattr__(self, "names", names)
        object.__setattr__(self, "root", root)

    @property
    def dimensions(self) -> int:
        return len(self.names)

    def values(self, u: Array) -> dict[str, Array]:
        """Return each variable's values at the points."""
        normal = dict(zip(self.names, np.ascontiguousarray(u if self.root is None else self.root @ u), strict=True))
        with np.errstate(all="ignore"):
            return {name: variable.from_normal(normal.get(name, u[0])) for name, variable in self.variables.items()}

    def values_at(self, u: Array) -> dict[str, float]:
        """Return each variable's value at one point."""
        return {name: float(x[0]) for name, x in self.values(u[:, None]).items()}

    def margins(self, u: Array) -> Array:
        """Return g at the points, whose coordinates run along the first axis."""
        points = u.reshape(self.dimensions, -1)
        with np.errstate(all="ignore"):
            g = np.asarray(self.limit_state(self.values(points)), dtype=float)
        return (g if g.shape == points.shape[1:] else np.full(points.shape[1], g)).reshape(u.shape[1:])
