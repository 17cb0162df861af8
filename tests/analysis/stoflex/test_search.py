import functools
import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest

from analysis.planning.stoflex.agenda import MARGIN
from analysis.planning.stoflex.policy import NONE, RepairRule, Work, fixed_interval, on_dates
from analysis.planning.stoflex.present import present_of
from analysis.planning.stoflex.problem import Method, Repair, Sharp, Structure
from analysis.planning.stoflex.rules import at_threshold
from analysis.planning.stoflex.search import optimise
from analysis.probability.distributions import Fixed, Normal
from analysis.updating.detection import Detection, Exponential
from analysis.updating.evidence import Find, NoFind
from analysis.updating.quadrature import QuadratureUpdater
from tests.analysis.stoflex.plates import PLATE, POD, certain, joint, k_of_n, simulator, within_error

QUICK = 0.03
#: The search's cells and the quadrature are two discretisations of one posterior, and differ by up to this.
CELLS = 1.03


@functools.cache
def searched(structure, effort=QUICK):
    return optimise(present_of(structure), effort=effort)


def clean_years(policy, index=0):
    controller = policy.controllers[index]
    return [float(policy.years[step.date]) for step in controller.walk(controller.start)]


def highest_annual_pf(policy, outcomes, end):
    """Replay one run of outcomes through the quadrature, up to the first repair."""
    controller, events, year, highest = policy.controllers[0], [], 0.0, 0.0
    for step in [*controller.walk(controller.start, outcomes), None]:
        until = policy.years[step.date] if step else end
        life = QuadratureUpdater(PLATE, events).intact_posterior(end + 1, None, year).life
        highest, year = max(highest, life.annual_pf(np.linspace(year, until, 5)).max()), until
        if step is None or step.repair != NONE:
            break
        events.append((Find if step.found else NoFind)(float(year), POD))
    return highest


@pytest.mark.parametrize(("required", "count", "best_fixed"), [(2, 3, 13.03), (4, 5, 25.65), (9, 10, 64.55)])
def test_even_a_quick_search_saves_15_percent_on_the_benchmark(required, count, best_fixed):
    structure = k_of_n(required, count)
    optimum = searched(structure)
    cost = simulator(structure).run(optimum.policy, 600_000).cost
    assert cost.mean + 2 * cost.standard_error < 0.85 * best_fixed
    assert within_error(cost, optimum.planned_cost, 0.005 * cost.mean)


@dataclass(frozen=True)
class CoinToss(Detection):
    def miss(self, depth_mm):
        return np.full_like(depth_mm, 0.7)


def test_a_policy_cannot_see_true_depths():
    # Where outcomes do not depend on depth, two worlds with quite different cracks give the same outcomes.
    # A policy that sees nothing else must then do exactly the same work in both.
    policy = searched(k_of_n(2, 3)).policy
    worlds = [Structure((joint(model, CoinToss(), count=3),), 30) for model in (certain(900), certain(3))]

    def work(policy):
        outcomes = [simulator(world).run(policy, 5000) for world in worlds]
        return [(outcome.inspections, outcome.repairs, outcome.cost) for outcome in outcomes]

    sound, cracked = work(policy)
    assert sound == cracked
    assert sound[1].mean > 0
    # The same comparison does expose a rule that sizes the crack.
    sound, cracked = work(fixed_interval(worlds[0], 5, rule=RepairRule(above_mm=5)))
    assert sound != cracked


def test_it_looks_again_before_paying_for_a_repair():
    controller = searched(k_of_n(9, 10)).policy.controllers[0]
    first, second = itertools.islice(controller.walk(controller.start, [True, True]), 2)
    assert (first.repair, second.repair) == (NONE, 0)
    assert second.date > first.date


def test_it_inspects_where_the_risk_lies():
    joints = tuple(joint(replace(PLATE, stress_range_mpa=Normal(stress, 5))) for stress in (35, 85))
    policy = searched(Structure(joints, 20, 2, failure_cost=1000)).policy
    assert len(clean_years(policy, 0)) < 2 < len(clean_years(policy, 1))


def test_it_matches_the_best_of_all_dated_plans_where_nothing_can_beat_them():
    # A free repair always follows a find, and it ends the risk for these few years, so only the dates matter.
    model = replace(certain(6), ln_c=Normal(certain(6).ln_c.median, 0.25))
    structure = Structure((joint(model, Sharp(3), Repair("replace", 1e-6), failure_cost=300),), 6)
    sim = simulator(structure)
    plans = [[Work(year) for year in years] for n in range(4) for years in itertools.combinations(range(1, 6), n)]
    best = min(sim.run(on_dates(structure, [plan]), 20_000).cost for plan in plans)
    assert sim.run(searched(structure).policy, 20_000).cost.mean <= best.mean + 4 * best.standard_error


def test_welds_that_would_all_fail_in_the_same_year_are_replaced_just_before():
    structure = Structure((joint(certain(10.3), count=8),), 15, 7, discount_factor=0.95, failure_cost=1e4)
    assert simulator(structure).run(searched(structure).policy, 1000).cost.mean <= 8 * 20 * 0.95**10 + 1e-9


def test_it_chooses_the_better_method_and_the_cheaper_repair():
    methods = (Method("poor and dear", Exponential(30), 2), Method("good", POD, 1))
    weld = replace(joint(failure_cost=2000), methods=methods, repairs=(Repair("weld", 60), Repair("replace", 20)))
    controller = searched(Structure((weld,), 20)).policy.controllers[0]
    assert set(controller.methods) - {NONE} == {1}
    assert set(controller.repairs[:, 1][controller.methods != NONE]) - {NONE} <= {1}


def test_a_campaign_cost_gathers_the_work_on_fewer_dates():
    free, dear = k_of_n(4, 5), k_of_n(4, 5, campaign_cost=30)
    sim = simulator(dear)
    scattered, gathered = (sim.run(searched(s).policy, 100_000) for s in (free, dear))
    assert gathered.campaigns.mean < 2.5 < scattered.campaigns.mean
    fixed = sim.run(fixed_interval(dear, searched(dear).best_interval.years), 100_000)
    assert gathered.cost.mean < fixed.cost.mean + 4 * fixed.cost.standard_error


def test_the_target_holds_after_any_run_of_outcomes():
    optimum = searched(Structure((joint(target_annual_pf=1e-3),), 25))
    assert optimum.worst_over_target == (1.0,)
    assert len(clean_years(optimum.policy)) >= 2
    for outcomes in itertools.product([False, True], repeat=4):
        assert highest_annual_pf(optimum.policy, outcomes, 25) < 1e-3


def test_a_target_that_a_new_weld_misses_is_reported():
    optimum = searched(Structure((joint(target_annual_pf=1e-9),), 8))
    assert optimum.worst_over_target[0] > 1


def test_the_threshold_policy_inspects_in_the_last_year_before_the_due_date():
    policy = at_threshold(present_of(Structure((joint(),), 30)), 1e-3)
    events, years = [], clean_years(policy)
    for year in years:
        life = QuadratureUpdater(PLATE, events).intact_posterior(32, None, 0.0).life
        before, after = life.annual_pf(np.array([year, year + 1.0]))
        assert before < 1e-3 < after * CELLS / MARGIN
        events.append(NoFind(year, POD))
    assert len(years) >= 3


def test_many_unlike_joints_each_get_a_policy_of_their_own():
    stresses = np.linspace(30, 85, 14)
    joints = tuple(joint(replace(PLATE, stress_range_mpa=Normal(s, 5)), failure_cost=1000) for s in stresses)
    structure = Structure(joints, 12)
    optimum = searched(structure)
    counts = [len(clean_years(optimum.policy, i)) for i in range(len(joints))]
    assert counts[0] == 0 < counts[-1]
    assert within_error(simulator(structure).run(optimum.policy, 100_000).cost, optimum.planned_cost)


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_prices_random_structures_as_the_simulation_does(seed):
    random = np.random.default_rng(seed)
    count, kind = int(random.integers(2, 7)), ["replace", "weld"][seed % 2]
    model = replace(PLATE, stress_range_mpa=Normal(random.uniform(65, 85), 10))
    if seed == 3:
        model = replace(model, critical_depth_mm=Normal(20, 2), threshold=Fixed(60.0))
    weld = joint(model, Exponential(random.uniform(3, 10)), Repair(kind, random.uniform(5, 40)), count=count)
    terms = {"failure_cost": 10 ** random.uniform(3.5, 4.5), "campaign_cost": random.choice([0.0, 2.0])}
    structure = Structure((weld,), 18, count - 1, stress_correlation=random.choice([0, 0.5]), **terms)
    optimum, sim, histories = searched(structure), simulator(structure), 20_000 if seed == 3 else 200_000
    cost = sim.run(optimum.policy, histories).cost
    fixed = sim.run(fixed_interval(structure, optimum.best_interval.years), histories).cost
    assert within_error(cost, optimum.planned_cost, 0.01 * cost.mean)
    assert cost.mean < fixed.mean + 4 * fixed.standard_error
