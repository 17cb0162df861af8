"""Growth and updating against laboratory tests. Run this module for the table in docs/flaws.md.

Half of the specimens give the exponent, the scatter of ln C and the scatter of a reading about its own curve. Each
of the others is updated from its early readings, and its later ones are compared with the forecast. Then the halves
change places.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import integrate, optimize, special, stats

from analysis.fracture.flaws.intensity import THROUGH, Body, factors_of
from analysis.fracture.growth import CrackModel, GeometryFactor
from analysis.probability.distributions import Fixed, Normal
from analysis.updating.detection import Exponential
from analysis.updating.evidence import Find, Reading
from analysis.updating.quadrature import QuadratureUpdater

PUBLIC = Path(__file__).parents[3].parent / "shared/public"
#: The updating counts in years; here one stands for this many cycles.
CYCLES = 1e4
ALWAYS_SEEN = Exponential(1e-3)


@dataclass(frozen=True)
class Series:
    path: Path
    cycles_unit: float
    mm_unit: float
    start_mm: float
    #: Beyond every reading.
    end_mm: float
    width_mm: float
    #: Any error in it goes into the fitted C.
    range_mpa: float

    def specimens(self):
        """Return each specimen's times and crack sizes, after the start."""
        rows = np.loadtxt(self.path, delimiter=",", skiprows=1)
        rows = rows[rows[:, 1] > 0] * (1, self.cycles_unit / CYCLES, self.mm_unit)
        return [rows[rows[:, 0] == number, 1:].T for number in np.unique(rows[:, 0])]

    def geometry(self):
        sizes, body = np.linspace(self.start_mm, self.end_mm, 400), Body(THROUGH, 1.0, self.width_mm, 0.0, 0.0)
        return sizes, np.array([factors_of(body, 1.0, 2 * size).width for size in sizes])


# Virkler's panel and load are recalled. Hudak's are not known, so that plate is taken as wide.
SERIES = {
    "Virkler": Series(PUBLIC / "virkler-crack-growth/VirklerData.csv", 1e3, 1, 9.0, 60.0, 152.4, 48.28),
    "Hudak": Series(PUBLIC / "hudak-crack-growth/crack_growth.csv", 1, 25.4, 22.86, 80.0, 1e7, 50.0),
}


@dataclass(frozen=True)
class Fit:
    m: float
    ln_cs: np.ndarray
    reading_std_mm: float

    @property
    def ln_c(self):
        """For a specimen not yet seen: Student's predictive scatter, as the normal with the same 90 % band."""
        n = self.ln_cs.size
        widening = math.sqrt(1 + 1 / n) * stats.t.ppf(0.95, n - 1) / special.ndtri(0.95)
        return Normal(self.ln_cs.mean(), self.ln_cs.std(ddof=1) * widening)


def fitted(series, specimens):
    """Least squares on crack size: one exponent, and a constant for each specimen."""
    sizes, factors = series.geometry()
    k = factors * series.range_mpa * np.sqrt(np.pi * sizes)

    def errors(x):  # x is m, then each specimen's ln(growth in a year) at the start.
        used = integrate.cumulative_trapezoid((k / k[0]) ** -x[0], sizes, initial=0)
        return np.concatenate(
            [np.interp(t * math.exp(r), used, sizes) - a for r, (t, a) in zip(x[1:], specimens, strict=True)]
        )

    found = optimize.least_squares(errors, [3.0, *(math.log((a[3] - series.start_mm) / t[3]) for t, a in specimens)])
    m, spare = found.x[0], found.fun.size - found.x.size
    return Fit(m, found.x[1:] - m * math.log(k[0]) - math.log(CYCLES), math.sqrt(found.fun @ found.fun / spare))


def simulated(series, count, seed):
    """Return specimens that obey the model exactly, with about Virkler's constants. They test the method alone."""
    random, (sizes, factors), times = np.random.default_rng(seed), series.geometry(), np.arange(2.0, 21.0, 2.0)
    used = integrate.cumulative_trapezoid((factors * np.sqrt(sizes / sizes[0])) ** -3, sizes, initial=0)
    rates = 0.36 * np.exp(random.normal(0, 0.07, count))
    return [(times, np.interp(times * rate, used, sizes) + random.normal(0, 0.3, times.size)) for rate in rates]


def halves(series, specimens):
    """Yield a fit and the specimens that it has not seen. They alternate, so that the files' order plays no part."""
    for first in (0, 1):
        yield fitted(series, specimens[first::2]), specimens[1 - first :: 2]


def forecasts(series, specimens, updating, early=4):
    """Return, for each later reading, its rank in the forecast, the median's error and the band's width, in mm."""
    geometry, rows = GeometryFactor(*(tuple(part.tolist()) for part in series.geometry())), []
    for fit, unseen in halves(series, specimens):
        fixed = (Fixed(series.range_mpa), Fixed(series.start_mm), Fixed(series.end_mm))
        model, std = CrackModel(CYCLES, *fixed, fit.ln_c, Fixed(fit.m), geometry), fit.reading_std_mm
        grid = np.arange(series.start_mm - 2, series.end_mm + 2, 0.02)
        noise = np.diff(special.ndtr(np.arange(-100.5, 101) * 0.02 / std))
        for times, sizes in unseen:
            seen = [Find(t, ALWAYS_SEEN, Reading(a, std)) for t, a in zip(times[:early], sizes[:early], strict=True)]
            posterior = QuadratureUpdater(model, seen if updating else []).intact_posterior(times[-1] + 1)
            for time, size in zip(times[early:], sizes[early:], strict=True):
                depths, weights = posterior.depths(time)
                below = np.convolve(np.histogram(depths, grid, weights=weights)[0], noise, "same").cumsum()
                low, median, high = np.interp([0.05, 0.5, 0.95], below, grid[1:])
                rows.append((np.interp(size, grid[1:], below), median - size, high - low))
    return np.array(rows).T


def summary(ranks, errors, widths):
    return (
        f"{np.mean(np.abs(ranks - 0.5) <= 0.45):.1%} of {ranks.size} in the band, {np.mean(ranks > 0.95):.1%} above it;"
        f" median error {np.median(np.abs(errors)):.2f} mm, median band {np.median(widths):.2f} mm"
    )


if __name__ == "__main__":
    trials = [(name, series, series.specimens()) for name, series in SERIES.items()]
    for name, series, specimens in [*trials, ("Simulated", SERIES["Virkler"], simulated(SERIES["Virkler"], 200, 0))]:
        for fit, _ in halves(series, specimens):
            print(f"{name}: m {fit.m:.2f}, std of ln C {fit.ln_c.std:.3f}, of a reading {fit.reading_std_mm:.2f} mm")
        for updating, early in ((False, 4), (True, 2), (True, 4), (True, 6)):
            print(f"  {early * updating} readings: {summary(*forecasts(series, specimens, updating, early))}")
