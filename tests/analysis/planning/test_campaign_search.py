"""The search and the placing, on needs with plain intervals, against brute force."""

import datetime
import itertools
import random

import pytest

from analysis.planning.campaigns.changes import effect_of_moving
from analysis.planning.campaigns.needs import Booking, Due, Need, Work
from analysis.planning.campaigns.placing import loads
from analysis.planning.campaigns.search import plan_campaigns
from analysis.planning.campaigns.surveys import SurveyNeed, levels
from analysis.planning.campaigns.terms import CampaignTerms

date = datetime.date
TODAY, END = date(2026, 1, 15), date(2033, 12, 31)
SEASONS = [date(year, 5, 1) for year in range(2026, 2034)]


class Periodic(Need):
    def __init__(self, first, days=100_000):
        super().__init__(f"from {first}")
        self.first, self.gap = first, datetime.timedelta(days)

    def _derive(self, path):
        day = path[-1][0] + self.gap if path else self.first
        return Due(day, Work.INSPECT) if day <= END else None


def plan(needs, today=TODAY, **terms):
    return plan_campaigns(needs, CampaignTerms(**terms), today, END)


def days_of(found, need):
    return [booking.day for booking in found.bookings[need]]


def safe_sets(need):
    """Yield every set of seasons that keeps a need within its dates, whether or not it visits as late as it can."""
    for count in range(len(SEASONS) + 1):
        for days in itertools.combinations(SEASONS, count):
            dues = [need.first, *(day + need.gap for day in days)]
            if dues[-1] > END and all(day <= due for day, due in zip(days, dues, strict=False)):
                yield set(days)


def cheapest(needs, mobilisation, unit=4000):
    def worth(days):
        return sum(1.05 ** (-(day - TODAY).days / 365.25) for day in days)

    options = [[(days, unit * worth(days)) for days in safe_sets(need)] for need in needs]
    every = (set(days) for n in range(len(SEASONS) + 1) for days in itertools.combinations(SEASONS, n))
    return min(
        mobilisation * worth(chosen)
        + sum(min((c for d, c in option if d <= chosen), default=1e30) for option in options)
        for chosen in every
    )


def random_case(seed):
    draw = random.Random(seed)
    needs = [
        Periodic(SEASONS[0] + datetime.timedelta(draw.randrange(2700)), draw.randrange(800, 2600)) for _ in range(6)
    ]
    return needs, draw.choice([500, 3000, 20_000, 250_000])


@pytest.mark.parametrize("seed", range(40))
def test_the_plan_is_as_cheap_as_brute_force_finds(seed):
    needs, mobilisation = random_case(seed)
    found, least = plan(needs, mobilisation_cost=mobilisation), cheapest(needs, mobilisation)
    assert found.score.cost == pytest.approx(least) and found.score <= found.baseline
    assert all(set(days_of(found, need)) in safe_sets(need) for need in needs)


@pytest.mark.parametrize("seed", range(40))
def test_the_capacity_is_passed_only_by_what_no_plan_could_fit(seed):
    draw = random.Random(seed)
    needs = [Periodic(SEASONS[0] + datetime.timedelta(draw.randrange(1400))) for _ in range(draw.randrange(3, 14))]
    found = plan(needs, capacity=(capacity := draw.randrange(1, 5)))
    # Hall's theorem: the work that is due before a season has to fit into the seasons before it.
    excess = max(sum(need.first < day for need in needs) - i * capacity for i, day in enumerate(SEASONS))
    assert found.score.over_capacity == excess
    assert all(days_of(found, need)[0] <= need.first for need in needs)


def test_dear_mobilisation_joins_campaigns_and_free_mobilisation_does_not():
    needs = [Periodic(date(2027, 8, 1)), Periodic(date(2030, 8, 1))]
    assert sorted(loads(plan(needs).bookings)) == [date(2027, 5, 1)]
    assert sorted(loads(plan(needs, mobilisation_cost=0).bookings)) == [date(2027, 5, 1), date(2030, 5, 1)]


def test_only_work_that_cannot_wait_is_done_out_of_season():
    overdue, soon, later = Periodic(date(2025, 3, 1)), Periodic(date(2026, 4, 30)), Periodic(date(2026, 5, 1))
    found = plan([later, soon, overdue])
    assert [days_of(found, need) for need in (overdue, soon, later)] == [[TODAY], [TODAY], [date(2026, 5, 1)]]
    assert found.score.out_of_season == 2


def test_a_season_that_has_begun_is_still_used_and_one_may_span_the_new_year():
    need = Periodic(date(2027, 2, 1))
    assert days_of(plan([need], today=date(2026, 9, 10)), need) == [date(2026, 9, 30)]
    assert days_of(plan([need], season_first_month=11, season_last_month=3), need) == [date(2026, 11, 1)]


def test_a_held_visit_stays_and_one_that_is_too_late_gets_another_before_it():
    need, held = Periodic(date(2027, 8, 1), 1500), Booking(date(2029, 6, 1), Work.INSPECT, held=True)
    need.held = [held]
    assert days_of(plan([need]), need)[:2] == [date(2027, 5, 1), held.day]
    need.held = [held._replace(accepted_due=need.first)]
    assert days_of(plan([need]), need)[0] == held.day


def test_surveys_follow_their_category_and_level_one_needs_no_vessel():
    terms = CampaignTerms(exposure="L3", level_2_years=4)
    needs = [SurveyNeed(level, terms, date(2025, 6, 1), END) for level in levels().values()]
    found = plan_campaigns(needs, terms, TODAY, END)
    assert [days_of(found, need) for need in needs] == [SEASONS, [date(2029, 5, 1), date(2033, 5, 1)], []]
    assert len(loads(found.bookings)) == 2


def test_moving_a_visit_forward_costs_the_later_visit_that_it_causes():
    terms, need = CampaignTerms(discount_rate=0), Periodic(date(2030, 8, 1), 1500)
    found = plan_campaigns([need], terms, TODAY, END, previous=[date(2030, 5, 1)])
    effect = effect_of_moving(found.bookings, {need: 0}, date(2028, 5, 1), terms, TODAY, END)
    assert (effect.visits_added, effect.late, effect.cost_change) == (1, 0, 254_000)
