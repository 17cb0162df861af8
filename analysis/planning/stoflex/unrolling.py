"""A rule for acting on the posterior, followed through every run of outcomes into a table of states.

The posteriors double with each inspection, so similar ones share a state. Under a target, a shared state acts on
the riskiest of them. The probabilities are carried exactly, so the table's expected cost comes with it.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Array, Indices
from analysis.planning.stoflex.agenda import MARGIN, OUTLOOKS, Agenda
from analysis.planning.stoflex.clustering import cluster
from analysis.planning.stoflex.policy import NONE, Controller, RepairRule
from analysis.planning.stoflex.present import normalised
from analysis.planning.stoflex.products import product

Flags = NDArray[np.bool_]
#: Given a cohort, a date, posteriors and which of them hold a crack that must be watched: each one's method, and
#: its repair after "not found" and after "found".
Decide = Callable[[int, int, Array, Flags], tuple[Indices, Indices]]
#: The posteriors met, by date and cohort.
Posteriors = list[list[Array]]

#: Every birth is given this much probability, so that it has a state even where the cells never reach it.
_TRACE = 1e-12
#: The search keeps the target in rarer states too where it can, but does not report where it cannot: a weld that
#: has cracked twice in a few years is under a stress that no repair mends.
LIKELY = 1e-3


class Widths(NamedTuple):
    """The most states on one date for the present weld, and for each birth of a repaired one."""

    present: int
    repaired: int

    def of(self, cohort: int) -> int:
        return self.repaired if cohort else self.present


@dataclass
class Exposure:
    """All that the rest of the structure needs to know of a joint's policy. Arrays run over the steps."""

    #: By step and level of the shared stress: the probability of failing, and of being failed at its start.
    failing: Array
    failed: Array
    #: The probability of any work.
    busy: Array
    #: The probability of being over the target, or late for an obligation.
    breach: Array
    #: Of inspections and repairs, discounted.
    cost: float = 0.0
    #: The expected excess over the target, as ln(annual probability / target) summed over the steps.
    excess: float = 0.0
    #: The highest annual probability in any state that is at least `LIKELY`, over the target; 1 if it is kept.
    worst: float = 1.0


class _Choices(NamedTuple):
    date: int
    cohort: int
    methods: Indices
    repairs: Indices
    owners: Indices


class _Layer(NamedTuple):
    """One cohort's states on one date, by birth and state."""

    #: By cell: first the probabilities, and second the posteriors that are acted on.
    vectors: Array
    watched: Flags


@dataclass(eq=False)
class Unrolled:
    agenda: Agenda
    exposure: Exposure
    rule: RepairRule
    posteriors: Posteriors = field(default_factory=list)
    #: The posterior of a weld repaired on each date, by date and repair.
    newborn: list[list[Array]] = field(default_factory=list)
    choices: list[_Choices] = field(default_factory=list)

    @functools.cached_property
    def controller(self) -> Controller:
        """Number the states that hold any work, from the last date back."""
        agenda, count, parts = self.agenda, 0, list[Indices]()
        renewed = np.full((len(agenda.joint.repairs), agenda.steps.count), NONE)
        ahead: dict[int, Indices] = {}
        for date, cohort, methods, repairs, owners in reversed(self.choices):
            following = np.full(repairs.shape, NONE)
            if cohort in ahead:
                following = ahead[cohort][np.arange(len(owners))[:, None], owners].reshape(repairs.shape)
                if cohort:
                    renewed[cohort - 1, agenda.dates[date]] = ahead[cohort][-1, 0]
            works = (methods != NONE) | (repairs[..., 0] != NONE)
            ahead[cohort] = np.where(works, count + np.cumsum(works).reshape(works.shape) - 1, following[..., 0])
            dates = np.full(int(works.sum()), agenda.dates[date])
            parts.append(np.column_stack((dates, methods[works], repairs[works], following[works])))
            count += dates.size
        states = np.concatenate(parts)
        table = (states[:, 0], states[:, 1], states[:, 2:4], states[:, 4:6], int(ahead[0][0, 0]), renewed)
        return Controller(*table, self.rule.above_mm, self.rule.above_critical_share)


def unroll(agenda: Agenda, decide: Decide, widths: Widths, level_masses: Array, rule: RepairRule) -> Unrolled:
    """Follow `decide` from today. Of `rule`, only the depths below which a repair is waived count."""
    steps, cohorts = agenda.steps.count, agenda.cohorts
    by_level = (steps, level_masses.size)
    exposure = Exposure(np.zeros(by_level), np.zeros(by_level), np.zeros(steps), np.zeros(steps))
    result = Unrolled(agenda, exposure, rule)
    exposure.excess = agenda.obliged[1]
    exposure.breach += agenda.obliged[1] / steps
    unwatched = np.zeros((1, widths.repaired), bool)
    layers = [_Layer(np.zeros((2, 0, widths.repaired, cohort.masses.size)), unwatched[:0]) for cohort in cohorts]
    layers[0] = _Layer(np.stack([cohorts[0].masses[None, None]] * 2), np.full((1, 1), agenda.joint.obligations.cracked))
    for date in range(len(agenda.dates)):
        arrivals = [_TRACE * (cohort.masses @ cohort.leaving[r]) for r, cohort in enumerate(cohorts[1:])]
        result.posteriors.append([layer.vectors[1] for layer in layers])
        for index, layer in enumerate(layers):
            layers[index] = _act(result, index, date, layer, decide, widths.of(index), arrivals)
        result.newborn.append(
            [arrived @ cohort.entering for arrived, cohort in zip(arrivals, cohorts[1:], strict=True)]
        )
        for index, masses in enumerate(result.newborn[-1], 1):
            born = np.zeros((2, 1, widths.repaired, masses.size))
            born[:, 0, 0] = masses, normalised(masses, 0)
            vectors, watched = layers[index]
            layers[index] = _Layer(np.concatenate((vectors, born), axis=1), np.concatenate((watched, unwatched)))
        for index, layer in enumerate(layers):
            _expose(agenda, exposure, index, date, layer.vectors[0])
    exposure.failing, exposure.failed = (np.minimum(p / level_masses, 1.0) for p in (exposure.failing, exposure.failed))
    return result


def _act(
    result: Unrolled, cohort: int, date: int, before: _Layer, decide: Decide, width: int, arrivals: list[Array]
) -> _Layer:
    """Do one cohort's work on one date, and return the states that are left."""
    agenda, exposure, step = result.agenda, result.exposure, result.agenda.dates[date]
    layer, watched = before
    _, births, count, size = layer.shape
    methods, repairs = np.full((births, count), NONE), np.full((births, count, 2), NONE)
    weights = layer[0].sum(axis=-1)
    if births and step in agenda.calendar:
        methods, repairs = decide(cohort, date, layer[1], watched)
        methods, repairs = np.where(weights > 0, methods, NONE), np.where(weights[..., None] > 0, repairs, NONE)
    works = (methods != NONE) | (repairs[..., 0] != NONE)
    if (count == width and not works.any()) or not births:
        owners = np.tile(np.repeat(np.arange(count), 2), (births, 1))
        result.choices.append(_Choices(date, cohort, methods, repairs, owners))
        return before

    ages, cells = agenda.ages(cohort, date)[:births], agenda.cohorts[cohort]
    exposure.busy[step] += weights[works].sum()
    exposure.cost += agenda.discount(step) * float((weights * np.append(agenda.inspection_costs, 0.0)[methods]).sum())
    misses = cells.misses[ages[:, None], methods]
    misses[methods == NONE] = 1.0
    children: Array = np.empty((2, births, count, 2, size))
    np.multiply(layer, misses, out=children[..., 0, :])
    np.subtract(layer, children[..., 0, :], out=children[..., 1, :])
    if (repairs != NONE).any():
        _repair(result, cohort, date, children, repairs, arrivals)

    children = children.reshape(2, births, 2 * count, size)
    features = agenda.risk_of(children[1], cohort, date, ages).features
    sized = agenda.joint.obligations.watch_years is not None
    watched = np.stack((watched, watched | sized), axis=-1).reshape(births, -1)
    features = np.concatenate((watched[..., None], features), axis=-1)
    guarded = 1 + OUTLOOKS if agenda.joint.target_annual_pf else 0
    centres, owners = cluster(features, children[0].sum(axis=-1), width, guarded)
    result.choices.append(_Choices(date, cohort, methods, repairs, owners))
    masses = product(1.0 * (owners[:, None] == np.arange(width)[:, None]), children[0])
    guides = children[1][np.arange(births)[:, None], centres] * (centres != NONE)[..., None] if guarded else masses
    return _Layer(np.stack((masses, normalised(guides, -1))), watched[np.arange(births)[:, None], centres])


def _repair(result: Unrolled, cohort: int, date: int, children: Array, repairs: Indices, arrivals: list[Array]) -> None:
    """Move the repaired welds out of `children` and into `arrivals`."""
    agenda, rule, cells = result.agenda, result.rule, result.agenda.cohorts[cohort]
    ages, joint = agenda.ages(cohort, date)[: len(repairs)], agenda.joint
    deep = cells.depths_mm[ages] >= max(rule.above_mm, rule.above_critical_share * cells.critical_mm)
    taken = np.zeros((len(joint.repairs), *deep.shape))
    for r, repair in enumerate(joint.repairs):
        ordered = 1.0 * (repairs == r)[:, None]
        masses = (ordered[..., 0] @ children[0, :, :, 0])[:, 0] + (ordered[..., 1] @ children[0, :, :, 1])[:, 0] * deep
        share = agenda.grindable(cohort, ages, r) if repair.kind == "grind" else 1.0
        taken[r] += masses * share
        taken[joint.deep_repair] += masses * (1 - share)
    for r, masses in enumerate(taken.sum(axis=1)):
        arrivals[r] += masses @ cells.leaving[r]
        result.exposure.cost += agenda.discount(agenda.dates[date]) * float(agenda.repair_costs[r] * masses.sum())
    children[:, repairs[..., 0] != NONE, 0] = 0.0
    births, states = np.nonzero(repairs[..., 1] != NONE)
    children[:, births, states, 1] *= ~deep[births]


def _expose(agenda: Agenda, exposure: Exposure, cohort: int, date: int, states: Array) -> None:
    """Add what one cohort risks between this date and the next."""
    cells, ages, masses = agenda.cohorts[cohort], agenda.ages(cohort, date), states.sum(axis=1)
    for offset, step in enumerate(range(agenda.dates[date], agenda.next_step(date))):
        exposure.failing[step] += np.einsum("bn,bn->n", masses, cells.failing[ages + offset]) @ cells.levels
        exposure.failed[step] += np.einsum("bn,bn->n", masses, cells.failed[ages + offset]) @ cells.levels
    if agenda.joint.target_annual_pf:
        risk = agenda.risk_of(states, cohort, date, ages)
        excess = risk.excess * (risk.mass > 1e3 * _TRACE)
        exposure.excess += float((risk.mass * excess).sum()) * (agenda.next_step(date) - agenda.dates[date])
        exposure.breach[agenda.dates[date] : agenda.next_step(date)] += risk.mass[excess > 0].sum()
        exposure.worst = max(exposure.worst, MARGIN * float(np.exp(excess[risk.mass > LIKELY].max(initial=0.0))))
