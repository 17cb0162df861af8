"""The base of every validated input, and its errors in plain words."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from analysis.errors import InputError, Problem


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


NOT_A_TRUTH_VALUE = BeforeValidator(_not_a_truth_value)
Number = Annotated[float, NOT_A_TRUTH_VALUE]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Probability = Annotated[Number, Field(gt=0, lt=1)]

_MESSAGES = {
    "missing": "is required",
    "extra_forbidden": "is not a known field",
    "finite_number": "must be a finite number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "model_type": "must be an object",
}


class Input(BaseModel):
    """An immutable input that refuses NaN, infinity and keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def parse(cls, data: object) -> Self:
        """Return the validated input, or raise an `InputError` that lists every problem."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(problems=[p for detail in error.errors() for p in _problems(detail)]) from None


def _problems(detail: Mapping[str, Any]) -> list[Problem]:
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in detail["loc"]).lstrip(".")
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return [Problem(".".join(filter(None, (path, p.field))), p.message) for p in cause.problems]
    message = str(cause) if cause else _MESSAGES.get(detail["type"], detail["msg"].replace("Input should", "must"))
    given = detail["input"]
    if isinstance(given, str | int | float) and detail["type"] != "extra_forbidden":
        message += f" (got {repr(given)[:60]})"
    return [Problem(path, message)]
