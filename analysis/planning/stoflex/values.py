"""The cheapest action for any posterior of one joint, at given prices: point-based value iteration.

The cost of carrying out a fixed plan is a vector over the cells, and its product with a posterior is the plan's
expected cost. Going back from the end of service, each posterior of a sample builds its best plan out of the plans
of the next date. Any other posterior then takes the best of those.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices
from analysis.planning.stoflex.agenda import OUTLOOKS, Agenda
from analysis.planning.stoflex.clustering import SAME_RISK, cluster
from analysis.planning.stoflex.policy import NONE
from analysis.planning.stoflex.present import normalised
from analysis.planning.stoflex.products import product
from analysis.planning.stoflex.unrolling import Flags, Posteriors, Widths

#: Keeping the target comes before any cost: an excess is priced at this many times the dearest action.
_BREACH = 1e6
#: A second repair that itself misses the target must gain a factor of ten, or it would be made again on every date.
_FUTILE = math.log(10)
#: An outcome less likely than this is beyond what the cells resolve, and a find is then simply repaired.
_UNRESOLVED = 1e-9


class Prices(NamedTuple):
    """What one joint's behaviour costs the structure, discounted, by step."""

    #: By step and level of the shared stress: of failing in that step, and of starting it failed.
    failing: Array
    failed: Array
    #: Of having any work on that date.
    work: Array


def explore(agenda: Agenda, widths: Widths) -> Posteriors:
    """Return a spread of the posteriors that inspections on any of the dates could lead to."""
    cohorts, methods = agenda.cohorts, len(agenda.joint.methods)
    layers = [np.zeros((0, widths.repaired, cohort.masses.size)) for cohort in cohorts]
    layers[0] = cohorts[0].masses[None, None]
    result = []
    for date, step in enumerate(agenda.dates):
        result.append([normalised(layer, -1) for layer in layers])
        looking = min(0.25 * (agenda.next_step(date) - step) / agenda.steps.per_year, 0.5)
        if agenda.campaigns:
            looking = 0.5 if step in agenda.campaigns else 0.01
        looking /= methods
        for index, layer in enumerate(layers):
            if len(layer) and step in agenda.calendar:
                ages = agenda.ages(index, date)[: len(layer)]
                missed = layer[:, None] * cohorts[index].misses[ages][:, :, None]
                parts = (
                    layer[:, None] * (1 - looking * methods),
                    missed * looking,
                    (layer[:, None] - missed) * looking,
                )
                children = np.concatenate(parts, axis=1).reshape(len(layer), -1, layer.shape[-1])
                risk = agenda.risk_of(children, index, date, ages)
                weights = np.maximum(risk.mass, 0.0) * np.exp(-8 * risk.excess)
                centres, owners = cluster(risk.features, weights, widths.of(index), 0)
                shares = ((owners[:, None] == np.arange(widths.of(index))[:, None]) * weights[:, None]).sum(axis=-1)
                chosen = normalised(children[np.arange(len(layer))[:, None], centres], -1)
                layer = chosen * normalised(shares, -1)[..., None]
            if index:
                born = np.zeros((1, *layer.shape[1:]))
                born[0, 0] = cohorts[index].masses
                layer = np.concatenate((layer, born))
            layers[index] = layer
    return result


class _Options(NamedTuple):
    """What can follow an outcome, by birth: each plan of the next date, and then each repair."""

    costs: Array
    #: The features of the posteriors for which the plans were made; none on the last date.
    features: Array | None
    #: The excess over the target that each repair would leave.
    repair_excess: Array


class _Decision(NamedTuple):
    methods: Indices
    #: For "not found" and "found": the index among the options.
    options: Indices
    surcharges: Array


class Values:
    def __init__(self, agenda: Agenda, prices: Prices, sample: Posteriors, newborn: list[list[Array]] | None) -> None:
        self._agenda, self._prices = agenda, prices
        self._looks, self._repairs = agenda.inspection_costs, agenda.repair_costs
        self._scale = float(self._looks.max() + self._repairs.max() + prices.work.max()) or 1.0
        self._grinds = np.array([repair.kind == "grind" for repair in agenda.joint.repairs])
        wall_mm = agenda.cohorts[0].critical_mm
        self._unsized = np.array([method.detection.miss_failed(wall_mm) > 0 for method in agenda.joint.methods])
        self._options: dict[tuple[int, int], _Options] = {}
        cohorts, dates = agenda.cohorts, len(agenda.dates)
        step_prices = [(product(prices.failing, c.levels.T), product(prices.failed, c.levels.T)) for c in cohorts]
        plans = [np.zeros((dates if i else 1, 1, c.masses.size)) for i, c in enumerate(cohorts)]
        features: list[Array | None] = [None] * len(cohorts)
        for date in reversed(range(dates)):
            for index, (failing, failed) in enumerate(step_prices):
                ages, cells = agenda.ages(index, date), cohorts[index]
                costs = np.zeros((ages.size, cells.masses.size))
                for offset, step in enumerate(range(agenda.dates[date], agenda.next_step(date))):
                    costs += cells.failing[ages + offset] * failing[step] + cells.failed[ages + offset] * failed[step]
                plans[index] += costs[:, None]
            born = newborn[date] if newborn else [cohort.masses for cohort in cohorts[1:]]
            renewals = [self._renewal(r + 1, date, born[r], plans[r + 1], features[r + 1]) for r in range(len(born))]
            for index in range(len(cohorts) if date else 1):
                self._options[index, date] = self._gather(index, date, plans[index], features[index], renewals)
                if date:
                    plans[index] = self._plans(index, date, sample[date][index])
                    earlier = agenda.ages(index, date - 1)
                    features[index] = agenda.risk_of(sample[date][index], index, date - 1, earlier).features

    def _surcharge(self, features: Array, made_for: Array | None, date: int) -> Array | float:
        """Price the use of a plan by a riskier posterior than its own, for which it may not keep the target."""
        if made_for is None or not self._agenda.joint.target_annual_pf:
            return 0.0
        excess = (features[:, :, None, :OUTLOOKS] - made_for[:, None, :, :OUTLOOKS]).max(axis=-1)
        # Mending such a plan takes an earlier inspection, now and then a repair, and perhaps a campaign.
        agenda, step = self._agenda, self._agenda.dates[date]
        price = (self._looks.min() + self._repairs.min() / 4) * agenda.discount(step)
        price += 4 * self._prices.work[list(agenda.dates[date:])].max()
        surcharges: Array = price * np.maximum(excess - SAME_RISK, 0.0)
        return surcharges

    def _renewal(
        self, cohort: int, date: int, born: Array, plans: Array, made_for: Array | None
    ) -> tuple[Array, float]:
        """Return the cost from here on, by class, of a weld repaired on this date, and its excess."""
        posterior = normalised(born, 0)
        risk = self._agenda.risk_of(posterior[None, None], cohort, date, np.zeros(1, np.int64))
        surcharges = self._surcharge(risk.features, None if made_for is None else made_for[-1:], date)
        costs = plans[-1] + np.reshape(surcharges, (-1, 1))
        return self._agenda.cohorts[cohort].entering @ costs[np.argmin(costs @ posterior)], float(risk.excess[0, 0])

    def _gather(
        self, cohort: int, date: int, plans: Array, made_for: Array | None, renewals: list[tuple[Array, float]]
    ) -> _Options:
        agenda, births, count = self._agenda, date if cohort else 1, plans.shape[1]
        ages, discount = agenda.ages(cohort, date)[:births], agenda.discount(agenda.dates[date])
        costs = np.empty((births, count + len(renewals), plans.shape[2]))
        costs[:, :count] = plans[:births]
        for r, (by_class, _) in enumerate(renewals):
            costs[:, count + r] = discount * self._repairs[r] + agenda.cohorts[cohort].leaving[r] @ by_class
        for r in np.flatnonzero(self._grinds).tolist():
            deep = costs[:, count + agenda.joint.deep_repair]
            costs[:, count + r] = np.where(agenda.grindable(cohort, ages, r), costs[:, count + r], deep)
        excess = np.array([excess + _FUTILE * bool(cohort and excess) for _, excess in renewals])
        return _Options(costs, None if made_for is None else made_for[:births], excess)

    def _decide(self, cohort: int, date: int, posteriors: Array, watched: Flags) -> _Decision:
        agenda, options, step = self._agenda, self._options[cohort, date], self._agenda.dates[date]
        (births, count, size), methods, kinds = posteriors.shape, self._looks.size, self._repairs.size
        ages, total = agenda.ages(cohort, date)[:births], options.costs.shape[1]
        # The outcomes are: no inspection, a miss by each method, and a find by each.
        clean = np.empty((births, 1 + methods, count, size))
        clean[:, 0] = posteriors
        np.multiply(posteriors[:, None], agenda.cohorts[cohort].misses[ages][:, :, None], out=clean[:, 1:])
        vectors = np.concatenate((options.costs, agenda.probes(cohort, date, ages)), axis=1)
        products = product(clean.reshape(births, -1, size), vectors.transpose(0, 2, 1))
        products = products.reshape(births, 1 + methods, count, -1)
        products = np.concatenate((products, products[:, :1] - products[:, 1:]), axis=1)
        scores, mass = products[..., :total], products[..., total]

        surcharges = np.zeros(scores.shape)
        if agenda.joint.target_annual_pf:
            risk = agenda.risk(products[..., total:])
            by_plan = self._surcharge(risk.features.reshape(births, -1, OUTLOOKS + 1), options.features, date)
            surcharges.reshape(births, -1, total)[..., :-kinds] = by_plan
            # Earlier dates learn of an excess through the plans, at a price that a rare one cannot dominate.
            surcharges[..., :-kinds] += self._scale * risk.excess[..., None]
            scores += mass[..., None] * surcharges
            scores[..., :-kinds] += (_BREACH * self._scale * mass * risk.excess)[..., None]
            scores[..., -kinds:] += _BREACH * self._scale * mass[..., None] * options.repair_excess
            # A known crack is never left over the target, even where the repaired weld would be over it too.
            scores[..., :-kinds][watched[:, None] & (risk.excess > 0)] = np.inf
        scores[:, 0, :, -kinds:] += self._prices.work[step]
        self._forbid(scores, mass, step, watched, ages if cohort else None)
        best, least = scores.argmin(axis=-1), scores.min(axis=-1)
        # A find does not make a weld any worse, so what its repair cannot mend is no reason not to look.
        unmended = np.append(np.zeros(total - kinds), options.repair_excess)[best[:, 1 + methods :]]
        least[:, 1 + methods :] -= _BREACH * self._scale * mass[:, 1 + methods :] * unmended
        best[:, 1 + methods :][mass[:, 1 + methods :] < _UNRESOLVED] = total - kinds + agenda.joint.deep_repair

        looks = agenda.discount(step) * self._looks[:, None] + self._prices.work[step] + 1e-9 * self._scale
        looks = looks + least[:, 1 : 1 + methods] + least[:, 1 + methods :]
        if not agenda.may_inspect(step):
            looks[:] = np.inf
        choice = np.concatenate((least[:, :1], looks), axis=1).argmin(axis=1)
        outcomes = np.stack((choice, np.where(choice > 0, choice + methods, 0)), axis=-1)
        index = (np.arange(births)[:, None, None], outcomes, np.arange(count)[:, None])
        return _Decision(choice - 1, best[index], (surcharges[(*index, best[index])]))

    def _forbid(self, scores: Array, mass: Array, step: int, watched: Flags, since_repair: Indices | None) -> None:
        """Rule out options, in scores that run over births, outcomes, posteriors and options."""
        agenda, methods, kinds = self._agenda, self._looks.size, self._repairs.size
        # Only a crack that is known can be ground out.
        scores[:, : 1 + methods, :, -kinds:] += np.where(~watched[:, None, :, None] & self._grinds, np.inf, 0.0)
        if since_repair is not None:
            fresh = since_repair < agenda.joint.obligations.repair_rest_years * agenda.steps.per_year
            scores[:, : 1 + methods, :, -kinds:] += np.where(fresh[:, None] & ~watched, np.inf, 0.0)[:, None, :, None]
        leaving = scores[..., :-kinds]
        if step in agenda.obliged[0]:
            leaving[:, 0] = np.inf
        if agenda.joint.obligations.watch_years is not None:
            leaving[:, 1 + methods :] = np.inf
            if watched.any():
                clean = mass[:, : 1 + methods] * self._watching(step)[:, None].clip(max=1e300)
                leaving[:, : 1 + methods] += np.where(watched[:, None], clean, 0.0)[..., None]

    def _watching(self, step: int) -> Array:
        """Return what leaving a known crack adds, after no inspection and after one by each method.

        It stays only under the eye of a method that can follow its growth, and the plans know nothing of that.
        """
        agenda, steps = self._agenda, self._agenda.watch_steps
        if steps is None:
            return np.full(1 + self._looks.size, np.inf)
        look = self._looks[~self._unsized].min()
        later = sum(self._prices.work[s] + look * agenda.discount(s) for s in steps if s > step)
        return np.where(np.concatenate(([True], self._unsized)) & (step in steps), np.inf, later)

    def _plans(self, cohort: int, date: int, posteriors: Array) -> Array:
        """Return the cost vector of the best plan for each posterior."""
        agenda, costs, step = self._agenda, self._options[cohort, date].costs, self._agenda.dates[date]
        methods, options, surcharges = self._decide(cohort, date, posteriors, np.zeros(posteriors.shape[:2], bool))
        births = np.arange(len(posteriors))[:, None]
        clean, found = (costs[births, options[..., i]] + surcharges[..., i, None] for i in range(2))
        misses = agenda.cohorts[cohort].misses[agenda.ages(cohort, date)[births], methods]
        works = (methods != NONE) | (options[..., 0] >= costs.shape[1] - self._repairs.size)
        paid = agenda.discount(step) * np.append(self._looks, 0.0)[methods] + self._prices.work[step] * works
        plans: Array = found + misses * (clean - found) + paid[..., None]
        return plans

    def decide(self, cohort: int, date: int, posteriors: Array, watched: Flags) -> tuple[Indices, Indices]:
        """Return each posterior's method, and its repair after each outcome."""
        methods, options, _ = self._decide(cohort, date, posteriors, watched)
        plans = self._options[cohort, date].costs.shape[1] - self._repairs.size
        return methods, np.maximum(options - plans, NONE)
