"""Structures of many different joints: a few stand for all while the calendar is found, and then each gets its own."""

from dataclasses import replace

import numpy as np

from analysis.arrays import Array
from analysis.planning.stoflex.agenda import Agenda
from analysis.planning.stoflex.clustering import cluster
from analysis.planning.stoflex.cohorts import Steps, cohorts_of
from analysis.planning.stoflex.policy import NONE, Controller, RepairRule
from analysis.planning.stoflex.present import Present, PresentJoint
from analysis.planning.stoflex.prices import Market
from analysis.planning.stoflex.responses import WIDTHS, Calendar, Responder, Spend, work_of
from analysis.planning.stoflex.rules import on_every_date
from analysis.planning.stoflex.unrolling import Exposure
from analysis.planning.stoflex.values import Prices
from analysis.progress import Progress

_SHARES_OF_SERVICE = np.array([0.0, 0.1, 0.4, 1.0])


def representatives(present: Present, steps: Steps, most: int, progress: Progress) -> list[int]:
    """Return, for each joint, the index of the one that stands for it. The extreme ones stand for themselves."""
    if len(present.joints) <= most:
        return list(range(len(present.joints)))
    features = []
    for now in present.joints:
        progress(0.0)
        features.append(_features(present, now, steps))
    weights = np.array([[float(now.joint.count) for now in present.joints]])
    centres, owners = cluster(np.array([features]), weights, most, 0)
    return [int(centre) for centre in centres[0, owners[0]]]


def _features(present: Present, now: PresentJoint, steps: Steps) -> Array:
    joint, scale = now.joint, now.joint.target_annual_pf or 1e-3
    if not joint.model.separates:
        cells = cohorts_of(present, now, steps)[0]
        pf = cells.failing[(steps.count * _SHARES_OF_SERVICE).astype(int)] @ cells.masses
    elif now.life.failed:
        pf = np.ones(_SHARES_OF_SERVICE.size)
    else:
        pf = now.posterior.life.annual_pf(steps.first_year + steps.span * _SHARES_OF_SERVICE)
    costs = (joint.failure_cost * scale + 1e-9, min(method.cost for method in joint.methods) + 1e-9)
    due = np.clip(joint.obligations.due_year - steps.first_year, 0, steps.span) + 1
    return np.log([*(pf / scale + 0.3), *costs, due])


def own_policy(
    market: Market, agenda: Agenda, full: Calendar, prices: Prices, work: float, spend: Spend
) -> tuple[Exposure, Controller]:
    """Return one joint's policy on the agenda's calendar, for about this much work.

    Where the work allows no more, only some of the dates are tried first. Where the calendar cannot keep the
    target, the joint gets dates of its own.
    """
    idle = on_every_date(replace(agenda, calendar=()), market.level_masses, 0, RepairRule())
    cheapest = min(agenda.inspection_costs.min(), agenda.repair_costs.min()) * agenda.discount(agenda.steps.count)
    if idle.exposure.excess == 0 and market.priced(idle.exposure, prices) <= cheapest:
        return idle.exposure, idle.controller

    policies = []
    for calendar in _calendars(agenda, full, work):
        widths = next((w for w in WIDTHS if 3 * work_of(agenda, len(calendar) + 1, w) <= work), WIDTHS[-1])
        responder = Responder(
            market, replace(agenda, calendar=calendar, campaigns=_within(agenda, calendar)), widths, spend
        )
        rounds = 2 if 3 * work_of(agenda, len(calendar) + 1, widths) <= work else 1
        policies += [responder.respond(prices) for _ in range(rounds)]
        exposure, controller = min(policies, key=lambda p: (round(p[0].excess, 9), market.priced(p[0], prices)))
        repaired_unseen = any(step.repair != NONE for step in controller.walk(controller.start))
        if round(exposure.excess, 9) == 0 and (len(calendar) >= len(agenda.calendar) or not repaired_unseen):
            break
    return exposure, controller


def _within(agenda: Agenda, calendar: Calendar) -> Calendar:
    return tuple(step for step in agenda.campaigns if step in calendar)


def _calendars(agenda: Agenda, full: Calendar, work: float) -> list[Calendar]:
    calendar = agenda.calendar
    for stride in (1, 2, 3, 4, 5):
        thinned = calendar[::stride]
        if replace(agenda, calendar=thinned, campaigns=()).obliged[1] > 0 and stride > 1:
            thinned = calendar[:: stride - 1]
            break
        if work_of(agenda, len(thinned) + 1, WIDTHS[-1]) <= work:
            break
    return list(dict.fromkeys((thinned, calendar, tuple(sorted({*full[:1], *calendar})), full)))
