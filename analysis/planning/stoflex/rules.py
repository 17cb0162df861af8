"""Policies that follow a stated rule, unrolled on the posterior."""

from dataclasses import replace

import numpy as np

from analysis.arrays import Array, Indices
from analysis.planning.stoflex.agenda import Agenda
from analysis.planning.stoflex.cohorts import Steps, cohorts_of
from analysis.planning.stoflex.policy import NONE, Controller, Policy, RepairRule
from analysis.planning.stoflex.present import Present
from analysis.planning.stoflex.unrolling import Flags, Unrolled, Widths, unroll
from analysis.progress import Progress, unwatched


def _repairing_finds(methods: Indices, rule: RepairRule) -> tuple[Indices, Indices]:
    return methods, np.stack((np.full(methods.shape, NONE), np.full(methods.shape, rule.repair)), axis=-1)


def on_every_date(agenda: Agenda, level_masses: Array, method: int, rule: RepairRule) -> Unrolled:
    """Inspect on every date of the agenda's calendar, and repair what is found."""

    def decide(cohort: int, date: int, posteriors: Array, watched: Flags) -> tuple[Indices, Indices]:
        return _repairing_finds(np.full(posteriors.shape[:2], method), rule)

    return unroll(agenda, decide, Widths(1, 1), level_masses, rule)


def _when_due(agenda: Agenda, level_masses: Array, method: int, rule: RepairRule) -> Controller:
    def decide(cohort: int, date: int, posteriors: Array, watched: Flags) -> tuple[Indices, Indices]:
        risk = agenda.risk_of(posteriors, cohort, date, agenda.ages(cohort, date)[: len(posteriors)])
        return _repairing_finds(np.where(risk.excess > 0, method, NONE), rule)

    # Only a find that is left in place makes the posteriors branch.
    widths = Widths(24, 4) if rule.above_mm or rule.above_critical_share else Widths(1, 1)
    return unroll(agenda, decide, widths, level_masses, rule).controller


def at_threshold(
    present: Present,
    annual_pf: float,
    per_year: int = 1,
    method: int = 0,
    rule: RepairRule | None = None,
    progress: Progress = unwatched,
) -> Policy:
    """Return the policy that inspects a joint on the last step before its annual probability passes a threshold.

    The probability is that given the joint's own outcomes, and there are `per_year` steps in a year.
    """
    s = present.structure
    steps, controllers = Steps(s.today, s.end_year, per_year), list[Controller]()
    for i, now in enumerate(present.joints):
        progress(i / len(present.joints))
        joint = replace(now.joint, target_annual_pf=annual_pf)
        agenda = Agenda(s, joint, cohorts_of(present, now, steps), steps, tuple(range(now.is_new, steps.count)))
        controllers += [_when_due(agenda, present.level_masses, method, rule or RepairRule())] * joint.count
    return Policy(steps.years, tuple(controllers))
