"""Random variables and detection curves, as a study writes them."""

import math
from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PlainValidator

from analysis.errors import InputError
from analysis.probability import distributions
from analysis.probability.derived import Shifted, Truncated
from analysis.probability.distributions import Distribution, Fixed, Gamma, Gumbel, Lognormal, Normal, Uniform, Weibull
from analysis.updating.detection import Detection, Exponential, Flooding, LogLogistic
from analysis.validation import Input, NonNegative, Number, Positive, Probability

_FROM_MOMENTS: dict[str, Callable[[float, float], Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal.from_moments,
    "gumbel": Gumbel.from_moments,
    "gumbel_max": Gumbel.from_moments,
    "weibull": Weibull.from_moments,
    "gamma": Gamma.from_moments,
    "uniform": Uniform.from_moments,
}
_FROM_PARAMETERS: dict[str, tuple[Callable[..., Distribution], tuple[str, str]]] = {
    "normal": (Normal, ("mean", "std")),
    "lognormal": (Lognormal, ("ln_mean", "ln_std")),
    "gumbel": (Gumbel, ("location", "scale")),
    "gumbel_max": (Gumbel, ("location", "scale")),
    "weibull": (Weibull, ("scale", "shape")),
    "gamma": (Gamma, ("scale", "shape")),
    "uniform": (Uniform, ("lower", "upper")),
}
#: These may be given a `location` to start at instead.
_START_AT_ZERO = {"lognormal", "exponential", "weibull", "gamma"}


class _Number(Input):
    value: Number


class _Variable(Input):
    distribution: Literal["normal", "lognormal", "exponential", "gumbel", "gumbel_max", "weibull", "gamma", "uniform"]
    name: str = ""
    mean: Number | None = None
    std: NonNegative | None = None
    cov: NonNegative | None = None
    lower: Number | None = None
    upper: Number | None = None
    rate: Positive | None = None
    location: Number | None = None
    scale: Positive | None = None
    shape: Positive | None = None
    ln_mean: Annotated[Number, Field(ge=-700, le=700)] | None = None
    ln_std: Positive | None = None

    def build(self) -> Distribution:
        """`lower` and `upper` truncate the variable that the other keys describe."""
        given = self.model_dump(exclude={"distribution", "name"}, exclude_none=True)
        if self.distribution == "uniform":
            return self._whole(given)
        limits = {key: given.pop(key) for key in ("lower", "upper") if key in given}
        location = given.pop("location", 0.0) if self.distribution in _START_AT_ZERO else 0.0
        whole = Shifted(self._whole(given, location), location) if location else self._whole(given)
        if isinstance(whole, Shifted) and isinstance(whole.unshifted, Fixed):
            whole = Fixed(whole.median)
        truncated = Truncated(whole, **limits) if limits else whole
        return whole if isinstance(whole, Fixed) else truncated

    def _whole(self, given: dict[str, float], location: float = 0.0) -> Distribution:
        """Return the variable less its location."""
        if given.keys() == {"mean", "cov"}:
            if given["mean"] == 0:
                raise InputError("means nothing with a mean of 0; give std", "cov")
            given = {"mean": given["mean"], "std": abs(given["mean"]) * given["cov"]}
        if "mean" in given and location:
            if not given["mean"] > location:
                raise InputError(f"must be greater than location, {location:g} (got {given['mean']:g})", "mean")
            given = given | {"mean": given["mean"] - location}
        if self.distribution == "exponential":
            return _exponential(given)
        build, keys = _FROM_PARAMETERS[self.distribution]
        if given.keys() == set(keys) and self.distribution != "normal":
            return build(**given)
        if given.keys() != {"mean", "std"}:
            others = "" if self.distribution == "normal" else f", or {' and '.join(keys)}"
            raise InputError(f"a {self.distribution} variable takes mean and std{others}; cov may replace std")
        if given["std"] == 0:
            return Fixed(given["mean"])
        return _FROM_MOMENTS[self.distribution](given["mean"], given["std"])


def _exponential(given: dict[str, float]) -> Distribution:
    if given.keys() == {"rate"}:
        return distributions.exponential(1 / given["rate"])
    if given.keys() == {"mean"} or (given.keys() == {"mean", "std"} and math.isclose(given["std"], given["mean"])):
        return distributions.exponential(given["mean"])
    raise InputError("an exponential variable takes a mean or a rate; its std equals its mean")


def parse_variable(value: object) -> Distribution:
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


Variable = Annotated[Distribution, PlainValidator(parse_variable)]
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
