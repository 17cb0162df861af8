"""The deterministic assessment of the crack that is in a weld, from the hot spot's own data."""

import functools
import hashlib
import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.arrays import Array
from analysis.fracture.flaws.assessment import point_at
from analysis.fracture.flaws.model import FlawModel
from analysis.fracture.flaws.propagation import FINE_STEP
from analysis.fracture.flaws.validity import Check, plasticity_check, size_checks
from analysis.fracture.growth import damage_table
from analysis.planning.history import History, sizing_std_mm
from analysis.planning.records import Environment, Inspection, Repair, RepairKind
from analysis.planning.section import Section

#: The slope of the one-stage growth laws.
M = 3.0
#: Beyond this share of the wall, the ligament may fail on its own.
DEEPEST_SHARE = 0.8
#: Readings closer than this say more about sizing than about growth.
_LEAST_GAP_YEARS = 0.5
_GRINDING_STEP_MM = 0.5
_TRACK_ROWS = 4096


def latest_sizing(history: History) -> Inspection | None:
    """Return the last depth reading of the present crack. A later sighting without one does not replace it."""
    return next((look for look in reversed(history.looks) if look.depth_mm), None) if history.find else None


def ground_since(history: History, look: Inspection) -> float:
    records = [entry.record for entry in history.parts[-1].entries]
    later = records[next(i for i, record in enumerate(records) if record is look) :]
    return sum(r.depth_mm or 0.0 for r in later if isinstance(r, Repair) and r.kind is RepairKind.GRIND)


@dataclass(frozen=True)
class SizedCrack:
    section: Section
    history: History
    reading: Inspection
    now: float
    #: The Weibull scale of the stress ranges in the wall that grinding has left.
    scale_mpa: float
    #: On the growth rate, for corrosion.
    rate_factor: float

    @property
    def year(self) -> float:
        return self.history.year(self.reading.date)

    @property
    def std_mm(self) -> float:
        return sizing_std_mm(self.reading.depth_mm or 0.0, self.section.basis)

    @property
    def measured_mm(self) -> float:
        """From the present surface."""
        return (self.reading.depth_mm or 0.0) - ground_since(self.history, self.reading)

    @property
    def depth_mm(self) -> float:
        return self.measured_mm + self.section.basis.flaws.sizing_allowance_std * self.std_mm

    @property
    def length_mm(self) -> float:
        """A crack never shortens. One whose length was not read is taken to be unusually long."""
        basis, longest = self.section.basis, max(look.length_mm or 0.0 for look in self.history.looks)
        if not self.reading.length_mm:
            aspect = basis.aspect.median * math.exp(-basis.flaws.sizing_allowance_std * basis.aspect.ln_std)
            longest = max(longest, 2 * (self.reading.depth_mm or 0.0) / aspect)
        return max(longest + basis.flaws.length_allowance_mm, self.depth_mm)

    @property
    def law(self) -> dict[str, Any]:
        """The upper-bound growth law. Corrosion acts on a steeper stage as a higher stress would."""
        figures, environment = self.section.basis.flaws, self.section.spot.environment

        def stage(c: float, m: float) -> dict[str, Any]:
            return {"ln_c": math.log(c) + max(m / M, 1.0) * math.log(self.rate_factor), "m": m}

        if environment is Environment.CATHODIC_PROTECTION:
            lower = stage(figures.protected_lower_c, figures.protected_lower_m)
            return stage(figures.protected_c, figures.protected_m) | {"lower_stage": lower}
        return stage(figures.paris_c_air if environment is Environment.AIR else figures.paris_c_sea, M)

    @functools.cached_property
    def seen_ln_c(self) -> float:
        """The fastest growth that the records show: since the weld was new, or since any earlier reading."""
        history, basis, wall_mm = self.history, self.section.basis, self.section.spot.thickness_mm
        starts = [(history.year(history.crack_start), basis.growth.initial_depth_mean_mm)]
        for look in history.looks:
            if look.depth_mm and look.date < self.reading.date:
                ground_mm = ground_since(history, look) - ground_since(history, self.reading)
                starts.append((history.year(look.date), max(look.depth_mm - ground_mm, starts[0][1])))
        years, depths = np.array([*starts, (self.year, self.reading.depth_mm)]).T
        left = damage_table(basis.geometry.for_wall(wall_mm), M, 1e-4, wall_mm).damage_left(depths)
        rate = np.max((left[:-1] - left[-1]) / np.maximum(self.year - years[:-1], _LEAST_GAP_YEARS))
        load = basis.loading.cycles_per_year * math.gamma(1 + M / basis.loading.weibull_shape) * self.scale_mpa**M
        return min(math.log(max(rate / load, 1e-40)), 0.0)

    @functools.cached_property
    def models(self) -> list[FlawModel]:
        """Both steels under the upper-bound law, then at the rate seen. None if the crack does not fit."""
        section, basis = self.section, self.section.basis
        if self.depth_mm >= section.wall_mm or self.length_mm >= section.width_mm or section.wall_mm < 0.5:
            return []
        ranges = {"scale_mpa": self.scale_mpa, "shape": basis.loading.weibull_shape}
        fatigue = {
            "years": basis.intervals.shortest_years,
            "weibull": ranges | {"cycles_per_year": basis.loading.cycles_per_year},
        }
        laws = (self.law, {"ln_c": self.seen_ln_c, "m": M})
        return [model for law in laws for model in section.models(self.depth_mm, self.length_mm, fatigue | law)]

    @functools.cached_property
    def checks(self) -> list[Check]:
        share, long = self.depth_mm / self.section.wall_mm, self.length_mm / self.section.width_mm
        ligament = Check("Depth over wall", share, DEEPEST_SHARE, share < DEEPEST_SHARE, "the ligament may fail")
        if not self.models:
            return [ligament, Check("2c/W", long, 0.8, long < 0.8, "the formulas do not hold")]
        checks = [*size_checks(self.models[0].body, self.depth_mm, self.length_mm), ligament]
        if all(check.met for check in checks):
            checks.append(plasticity_check(point_at(self.models[0], self.depth_mm, self.length_mm)))
        return checks

    @property
    def in_range(self) -> bool:
        return bool(self.models) and all(check.met for check in self.checks)

    @functools.cached_property
    def growth(self) -> tuple[FlawModel, Array]:
        """The model that governs, and rows of year, depth and length until the diagram or a formula's range is left."""
        grown = ((m, m.grow(m.flaws("combined", {}), FINE_STEP, track_rows=_TRACK_ROWS).track) for m in self.models)
        model, track = min(grown, key=lambda pair: pair[1][-1, 0])
        for row, (_, depth_mm, length_mm) in enumerate(track[1:].tolist(), 1):
            thin = depth_mm > DEEPEST_SHARE * self.section.wall_mm
            if thin or not plasticity_check(point_at(model, depth_mm, length_mm)).met:
                return model, track[:row]
        return model, track

    @property
    def life_years(self) -> float:
        """From the day of the reading."""
        return float(self.growth[1][-1, 0]) if self.in_range else 0.0

    @property
    def safe_years(self) -> float:
        return self.life_years / self.section.basis.flaws.life_factor

    @property
    def holds(self) -> bool:
        """Whether it lasts, with the factor on life, until it can be inspected again, and as long from today."""
        shortest = self.section.basis.intervals.shortest_years
        return self.safe_years >= shortest and self.year + self.life_years >= self.now + shortest

    @functools.cached_property
    def grinding_mm(self) -> float | None:
        """The depth that removes it, if the wall can spare that and still tolerate what an inspection could miss."""
        if not self.in_range:
            return None
        section, figures = self.section, self.section.basis.flaws
        tracks = [m.grow(m.flaws("fatigue", {}), FINE_STEP, track_rows=_TRACK_ROWS).track.T for m in self.models[::2]]
        by = self.now - self.year + figures.grinding_within_years
        if any(by >= track[0, -1] for track in tracks):
            return None
        deep_mm, long_mm = (max(float(np.interp(by, track[0], track[row])) for track in tracks) for row in (1, 2))
        depth_mm = _GRINDING_STEP_MM * math.ceil((deep_mm + figures.grinding_margin_mm) / _GRINDING_STEP_MM)
        if section.wall_mm - depth_mm < (1 - figures.grinding_share) * section.spot.thickness_mm:
            return None
        critical_mm = section.thinner(depth_mm).critical_depth_mm(long_mm)
        return depth_mm if critical_mm is None or critical_mm >= figures.missed_depth_mm else None

    def key(self, grinding_mm: float | None = None) -> str:
        """Return what an approval is of: to leave the crack, or to grind it. Any change of input gives another."""
        basis = self.section.basis
        facts: list[Any] = [grinding_mm, str(self.reading), str(self.history.find), self.section.spot.consequence]
        facts += [basis.flaws.values(), basis.intervals.values(), basis.targets.values()]
        facts += [model.case.model_dump(mode="json", exclude_none=True) for model in self.models[::2]]
        rounded = json.loads(json.dumps(facts), parse_float=lambda text: f"{float(text):.6g}")
        return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]
