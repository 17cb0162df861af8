"""Single cracks, for plotting: one simulated history with its repairs, and the median crack left to fail."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.fracture.growth import CrackModel, damage_table
from analysis.fracture.stepping import Cracks, grow
from analysis.planning.stoflex.layout import Record
from analysis.planning.stoflex.policy import Policy
from analysis.planning.stoflex.simulation import Simulator
from analysis.planning.stoflex.tables import depth_at

_HISTORIES_SEARCHED = 40
_POINTS = 400
#: A crack that takes longer than this has stopped growing.
_ARRESTED_YEARS = 1e12


class Sawtooth(NamedTuple):
    history: int
    years: Array
    depths_mm: Array
    repair_years: Array


class RunToFailure(NamedTuple):
    """From the initial depth to the critical one, or to where the crack stops growing."""

    depths_mm: Array
    cycles: Array
    #: In N/mm^1.5. Under Weibull ranges it is the scale of ΔK, and the rate is the mean over the spectrum.
    delta_k: Array
    growth_mm_per_cycle: Array
    fails: bool


def sawtooth(simulator: Simulator, policy: Policy, joint: int, seed: int = 0) -> Sawtooth:
    """Return one joint's depth in the first history that has a repair there, or else in the first of all."""
    traces = ((number, *simulator.trace(policy, joint, number, seed)) for number in range(_HISTORIES_SEARCHED))
    first = None
    for number, cracks, end in traces:
        if end >= 0 and (first is None or len(cracks) > 1):
            first = (number, cracks, end)
            if len(cracks) > 1:
                break
    if first is None:
        return Sawtooth(0, np.zeros(0), np.zeros(0), np.zeros(0))
    number, cracks, end = first
    model, today = simulator.structure.joints[joint].model, simulator.structure.today
    years, depths = [], []
    for crack, until in zip(cracks, [*cracks["born"][1:], end], strict=True):
        ages = np.linspace(0, until - crack["born"], max(_POINTS // len(cracks), 8))
        years.append(today + crack["born"] + ages)
        depths.append(_depths(model, crack, ages))
    return Sawtooth(number, np.concatenate(years), np.concatenate(depths), today + cracks["born"][1:])


def _depths(model: CrackModel, crack: Record, ages: Array) -> Array:
    if model.separates:
        wall_mm = model.critical_depth_mm.median
        table = damage_table(model.geometry_factor, model.m.median, model.smallest_depth_mm, wall_mm)
        keys = np.maximum(crack["key"] - crack["rate"] * ages, crack["failed_key"])
        return depth_at(table, keys - table.offset) - float(crack["ground_off"])
    left = crack["wall"] - crack["lost"]
    values = [np.exp(crack["ln_local_stress"]), np.exp(crack["ln_depth"]), left]
    values += [crack[name] for name in ("ln_c", "m", "lower_ln_c", "threshold")]
    return grow(model, Cracks(*np.array(values, dtype=float)[:, None]), ages)[1][:, 0]


def cycles_to(model: CrackModel, depths_mm: Array) -> Array:
    """Return the cycles that the crack with every variable at its median takes to reach each depth."""
    lower, threshold = model.lower_stage, model.threshold

    def each(value: float) -> Array:
        return np.full(depths_mm.size, value, dtype=float)

    start = (each(model.stress_range_mpa.median), each(model.initial_depth_mm.median), depths_mm)
    law = (each(model.ln_c.median), each(model.m.median), each(lower.ln_c.median if lower else 0.0))
    lives = grow(model, Cracks(*start, *law, each(threshold.median if threshold else 0.0)), np.zeros(0))[0]
    return np.where(lives < _ARRESTED_YEARS, lives * model.cycles_per_year, np.inf)


def run_to_failure(model: CrackModel) -> RunToFailure:
    """Return the growth of the crack with every variable at its median, if it is never repaired."""
    depths = np.geomspace(model.initial_depth_mm.median, model.critical_depth_mm.median, 60)
    cycles = cycles_to(model, depths)
    reached = np.isfinite(cycles)
    depths, cycles = depths[reached], cycles[reached]
    middles = np.sqrt(depths[1:] * depths[:-1])
    delta_k = np.interp(middles, *model.geometry_factor.arrays()) * model.stress_range_mpa.median
    rates = np.diff(depths) / np.maximum(np.diff(cycles), 1e-300)
    return RunToFailure(depths, cycles, delta_k * np.sqrt(np.pi * middles), rates, bool(reached.all()))
