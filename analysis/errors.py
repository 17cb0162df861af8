"""The errors that the numerics raise on purpose."""

from collections.abc import Iterable
from typing import NamedTuple


class Problem(NamedTuple):
    """One thing wrong with an input. `field` is empty where no single field is to blame."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InputError(ValueError):
    """The input cannot be used. The message is fit to show to whoever supplied it."""

    def __init__(self, message: str = "", field: str = "", *, problems: Iterable[Problem] = ()) -> None:
        self.problems = tuple(problems) or (Problem(field, message),)
        super().__init__("\n".join(map(str, self.problems)))


class ConvergenceError(ArithmeticError):
    """A search or an integral did not settle, so there is no result to trust."""
