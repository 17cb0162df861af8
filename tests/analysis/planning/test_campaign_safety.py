"""Under a campaign plan every weld stays within its target. The check logs each visit as a record and reassesses."""

import datetime
import itertools

import numpy as np
import pytest

from analysis.planning.adopted_policy import AdoptedPolicy
from analysis.planning.assessment import assess
from analysis.planning.campaigns.needs import Work
from analysis.planning.campaigns.search import plan_campaigns
from analysis.planning.campaigns.terms import CampaignTerms
from analysis.planning.records import Inspection
from analysis.planning.weld import Weld
from tests.benchmarks.campaigns import TODAY, invented_snapshot, needs_of
from tests.benchmarks.invented import END_OF_SERVICE

#: For the difference between a forecast and a new integration, which use different nodes.
TOLERANCE = 1.01


def planned(seed, terms, **assessed_under):
    snapshot = invented_snapshot(60, seed, **assessed_under)
    assessment = assess(snapshot)
    found = plan_campaigns(needs_of(snapshot, assessment), terms, TODAY, END_OF_SERVICE)
    return snapshot, assessment, {need.name: visits for need, visits in found.bookings.items()}


def peak_between(records, snapshot, shared, visits, first, last):
    """Return the highest annual probability over its target, by a new integration with the visits as records."""
    today = Weld(records, snapshot)
    today.message(shared)
    clean = [Inspection(tag=records.hot_spot.tag, date=v.day, method=v.method, result="no_find") for v in visits]
    if not today.history.find:
        records = records.model_copy(update={"inspections": [*records.inspections, *clean]})
    weld = Weld(records, snapshot.model_copy(update={"as_of": first}))
    years = np.linspace(weld.history.year(first), weld.history.year(last), 30)
    return weld.outlook(today.others(shared), weld.now).annual_pf(years).max() / weld.target


@pytest.mark.parametrize(
    ("seed", "terms"),
    [(1, CampaignTerms()), (2, CampaignTerms(mobilisation_cost=1e8)), (3, CampaignTerms(capacity=6))],
)
def test_every_weld_stays_within_its_target_until_its_repair_or_the_end_of_service(seed, terms):
    snapshot, assessment, plan = planned(seed, terms)
    peaks = []
    for records, outcome in zip(snapshot.welds, assessment.outcomes, strict=True):
        visits = plan.get(outcome.tag, [])
        assert len(visits) >= bool(outcome.schedule)
        if outcome.due_date:
            assert visits[0].day <= max(outcome.due_date, TODAY)
        days = [TODAY, *(visit.day for visit in visits)]
        days += [] if visits and visits[-1].work is Work.REPAIR else [END_OF_SERVICE]
        peaks += [
            peak_between(records, snapshot, assessment.shared, visits[:i], days[i], days[i + 1])
            for i in range(len(days) - 1)
            if days[i + 1] > TODAY
        ]
    assert 0.5 < max(peaks) <= TOLERANCE


def test_no_scheduled_visit_is_later_and_inspecting_early_brings_later_dates_forward():
    _, assessment, plan = planned(2, CampaignTerms(mobilisation_cost=1e8))
    brought_forward = 0
    for outcome in (outcome for outcome in assessment.outcomes if outcome.schedule):
        visits = plan[outcome.tag]
        assert all(visit.day <= due.date for visit, due in zip(visits, outcome.schedule, strict=False))
        assert len(visits) >= len(outcome.schedule) or visits[-1].work is Work.REPAIR
        later = zip(visits[1:], outcome.schedule[1:], strict=False)
        brought_forward += any(visit.due.day < due.date - datetime.timedelta(365) for visit, due in later)
    assert brought_forward


def test_an_adopted_policy_s_interval_holds_too():
    _, _, plan = planned(1, CampaignTerms(), policy=AdoptedPolicy(interval_years=4))
    gaps = [(b.day - a.day).days for visits in plan.values() for a, b in itertools.pairwise(visits)]
    assert 365 < max(gaps) <= 4 * 365.25
