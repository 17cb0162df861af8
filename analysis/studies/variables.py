"""Random variables and detection curves, as a study writes them."""

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import AfterValidator, PlainValidator

from analysis.errors import InputError
from analysis.probability import distributions
from analysis.probability.distributions import Distribution, Fixed, Gumbel, Lognormal, Normal, Uniform, Weibull
from analysis.updating.detection import Detection, Exponential, Flooding, LogLogistic
from analysis.validation import Input, NonNegative, Number, Positive, Probability

_FROM_MOMENTS: dict[str, Callable[[float, float], Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal.from_moments,
    "gumbel": Gumbel.from_moments,
    "gumbel_max": Gumbel.from_moments,
    "weibull": Weibull.from_moments,
    "uniform": Uniform.from_moments,
}


class _Number(Input):
    value: Number


class _Variable(Input):
    distribution: Literal["normal", "lognormal", "exponential", "gumbel", "gumbel_max", "weibull", "uniform"]
    name: str = ""
    mean: Number | None = None
    std: NonNegative | None = None
    lower: Number | None = None
    upper: Number | None = None
    rate: Positive | None = None

    def build(self) -> Distribution:
        given = self.model_dump(exclude={"distribution", "name"}, exclude_none=True)
        if self.distribution == "exponential":
            if given.keys() == {"rate"}:
                return distributions.exponential(1 / given["rate"])
            if given.keys() <= {"mean", "std"} and self.mean is not None and self.std in (None, self.mean):
                return distributions.exponential(self.mean)
            raise InputError("an exponential variable takes a mean or a rate; its std equals its mean")
        if self.distribution == "uniform" and given.keys() == {"lower", "upper"}:
            return Uniform(given["lower"], given["upper"])
        if given.keys() != {"mean", "std"}:
            bounds = ", or lower and upper" if self.distribution == "uniform" else ""
            raise InputError(f"a {self.distribution} variable takes mean and std{bounds}")
        if given["std"] == 0:
            return Fixed(given["mean"])
        return _FROM_MOMENTS[self.distribution](given["mean"], given["std"])


def _variable(value: object) -> Distribution:
    if isinstance(value, dict):
        return _Variable.parse(value).build()
    try:
        return Fixed(_Number.parse({"value": value}).value)
    except InputError:
        raise ValueError("must be a finite number, or an object with a distribution") from None


def _mostly_positive(variable: Distribution) -> Distribution:
    if not variable.median > 0:
        raise InputError(f"must be greater than 0 (its median is {variable.median:g})")
    return variable


Variable = Annotated[Distribution, PlainValidator(_variable)]
PositiveVariable = Annotated[Variable, AfterValidator(_mostly_positive)]


class _Pod(Input):
    model: Literal["log_logistic", "exponential", "flooding"]
    x0_mm: Positive | None = None
    b: Positive | None = None
    mean_mm: Positive | None = None
    probability: Probability | None = None


_CURVES: dict[str, tuple[Callable[..., Detection], set[str]]] = {
    "log_logistic": (LogLogistic, {"x0_mm", "b"}),
    "exponential": (Exponential, {"mean_mm"}),
    "flooding": (Flooding, {"probability"}),
}


def _detection(value: object) -> Detection:
    given = _Pod.parse(value).model_dump(exclude_none=True)
    model = given.pop("model")
    curve, keys = _CURVES[model]
    if given.keys() != keys:
        raise InputError(f"the {model} model takes {' and '.join(sorted(keys))}")
    return curve(**given)


Pod = Annotated[Detection, PlainValidator(_detection)]
