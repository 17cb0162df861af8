"""A simulation that starts from today's posterior, against the quadrature."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.planning.stoflex.policy import NONE, Work, on_dates
from analysis.planning.stoflex.problem import Repair, Structure
from analysis.updating.detection import Flooding
from analysis.updating.evidence import Find, Grinding, NoFind, Reading, ThroughWall, WeldRepair
from analysis.updating.posterior import update_together
from analysis.updating.quadrature import QuadratureUpdater
from tests.analysis.stoflex.plates import PLATE, POD, joint, simulator

HISTORIES = 200_000
MEASURED = Find(10, POD, Reading(6, 0.5))


def agrees(outcome, index, expected):
    """Within sampling error, and the 1 % to which the quadrature itself is held."""
    expected = np.asarray(expected)
    simulated = outcome.joints[index].cumulative_pf[-expected.size :]
    return np.all(np.abs(simulated - expected) <= 4 * outcome.pf_error(expected) + 0.01 * expected + 1e-5)


def run(structure, *plans):
    plans = plans or [[]] * len(structure.joints)
    return simulator(structure).run(on_dates(structure, plans), HISTORIES)


@pytest.mark.parametrize(
    "history",
    [
        (),
        (NoFind(5, POD), NoFind(10, POD)),
        (NoFind(10, Flooding(0.9)),),
        (MEASURED,),
        (MEASURED, WeldRepair(10)),
        (MEASURED, Grinding(10, 7.0)),
        (MEASURED, Grinding(10, 2.0, crack_free=False)),
    ],
)
def test_the_present_weld_fails_as_its_posterior_says(history):
    outcome = run(Structure((joint(history=history),), 30, today=12))
    assert agrees(outcome, 0, QuadratureUpdater(PLATE, history).posterior(31).life.cumulative_pf(outcome.years))


def test_evidence_at_one_weld_reaches_another_through_the_shared_stress():
    histories = [(MEASURED,), ()]
    outcome = run(Structure(tuple(joint(history=h) for h in histories), 30, today=10, stress_correlation=0.7))
    posteriors = update_together([QuadratureUpdater(PLATE, history) for history in histories], 0.7, 31)
    for index, posterior in enumerate(posteriors):
        assert agrees(outcome, index, posterior.life.cumulative_pf(outcome.years))
    alone = QuadratureUpdater(PLATE, []).posterior(31).life.cumulative_pf(outcome.years)
    assert outcome.joints[1].cumulative_pf[-1] > alone[-1] + 4 * outcome.pf_error(alone[-1])


def test_welds_drawn_from_posteriors_fail_together_as_new_ones_do():
    new = Structure((joint(count=4),), 30, 3, stress_correlation=0.7)
    drawn, fresh, apart = (run(s) for s in (replace(new, today=0.01), new, replace(new, stress_correlation=0)))
    pf = fresh.system_cumulative_pf[-1]
    assert abs(drawn.system_cumulative_pf[-1] - pf) < 4 * 2**0.5 * fresh.pf_error(pf)
    assert pf > 1.3 * apart.system_cumulative_pf[-1]


def test_a_planned_reweld_keeps_what_was_learnt_about_the_stress():
    structure = Structure((joint(history=(MEASURED,), repair=Repair("weld")),), 30, today=10)
    outcome = run(structure, [Work(10, NONE, 0)])
    expected = QuadratureUpdater(PLATE, [MEASURED, WeldRepair(10)]).posterior(31).life.cumulative_pf(outcome.years)
    assert agrees(outcome, 0, expected)


def test_the_next_inspection_finds_a_crack_as_often_as_the_posterior_depths_say():
    outcome = run(Structure((joint(history=(MEASURED,)),), 13.5, today=10), [Work(13)])
    depths, weights = QuadratureUpdater(PLATE, [MEASURED]).intact_posterior(15).depths(13)
    assert outcome.repairs.mean == pytest.approx(1 - weights @ POD.miss(depths), rel=0.01)


def test_a_weld_known_to_have_failed_stays_failed_at_no_further_cost():
    outcome = run(Structure((joint(history=(ThroughWall(9),), failure_cost=100),), 15, today=10))
    assert (outcome.cost.mean, outcome.joints[0].failed_years.mean) == (0, 5)


def test_histories_in_which_the_system_has_already_failed_are_left_out():
    outcome = run(Structure((joint(),), 30, 1, today=20))
    before, after = QuadratureUpdater(PLATE, []).posterior(31).life.cumulative_pf(np.array([20.0, 30.0]))
    assert 1 - outcome.histories / HISTORIES == pytest.approx(before, rel=0.06)
    assert agrees(outcome, 0, [(after - before) / (1 - before)])
