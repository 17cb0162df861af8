"""What moving some visits to another day does to their risk, and to the cost of the whole plan."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.planning.campaigns.needs import Booking, Need, Work, path_of
from analysis.planning.campaigns.placing import Bookings, Day, Placer, loads, present_cost, season_days
from analysis.planning.campaigns.terms import CampaignTerms


@dataclass(frozen=True)
class Risk:
    name: str
    due_date: Day | None
    #: On the day of the visit, just before it: as planned, and as moved. A survey has none.
    annual_pf_before: float | None
    annual_pf: float | None
    target_annual_pf: float | None
    passes_due_date: bool

    @property
    def above_target(self) -> bool:
        return (self.annual_pf or 0) > (self.target_annual_pf or 1)


@dataclass(frozen=True)
class Effect:
    date: Day
    risks: list[Risk]
    #: Present values of the whole plan. The other work stays where it is.
    cost_before: float
    cost_after: float
    visits_added: int
    mobilisations_added: int
    in_season: bool
    #: How many items the new day would hold beyond the capacity.
    over_capacity: int

    @property
    def cost_change(self) -> float:
        return self.cost_after - self.cost_before

    @property
    def late(self) -> int:
        return sum(risk.passes_due_date for risk in self.risks)


def _risk(need: Need, earlier: list[Booking], visit: Booking, before: list[Booking], was: Day) -> Risk:
    due = need.follow([*earlier, visit])[-1]
    # Nothing is known of a weld after its repair until that has been logged.
    pfs = [
        None if any(it.work is Work.REPAIR for it in visits) else need.annual_pf(path_of(visits), day)
        for visits, day in ((before, was), (earlier, visit.day))
    ]
    return Risk(need.name, due.due.day if due.due else None, pfs[0], pfs[1], need.target_annual_pf, due.late)


def effect_of_moving(
    plan: Bookings, moved: Mapping[Need, int], day: Day, terms: CampaignTerms, today: Day, horizon: Day
) -> Effect:
    """`moved` gives the position of each visit among its need's. Later visits follow, unless they are held."""
    offered = season_days(list(plan), terms, today, horizon)
    staying = loads({need: [v for i, v in enumerate(visits) if i != moved.get(need)] for need, visits in plan.items()})
    days = {*staying, day}
    chosen = sorted(filter(terms.in_season, days))
    placer = Placer(terms, today, sorted({*offered, *chosen}), chosen, forced=sorted(days - set(chosen)))
    after, risks = dict(plan), []
    for need, position in moved.items():
        visits = plan[need]
        kept = [it for i, it in enumerate(visits) if i < position or (i > position and it.held)]
        earlier, visit = [it for it in kept if it.day < day], visits[position]._replace(day=day, held=True)
        risks.append(risk := _risk(need, earlier, visit, visits[:position], visits[position].day))
        later = [it for it in kept if it.day >= day]
        after[need] = placer.walk(need, [*earlier, visit._replace(accepted_due=risk.due_date), *later])
    load = loads(after)
    return Effect(
        date=day,
        risks=risks,
        cost_before=present_cost(plan, terms, today),
        cost_after=present_cost(after, terms, today),
        visits_added=sum(len(after[need]) - len(plan[need]) for need in moved),
        mobilisations_added=len(load) - len(loads(plan)),
        in_season=terms.in_season(day),
        over_capacity=max(load[day] - (terms.capacity or load[day]), 0),
    )
