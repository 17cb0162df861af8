"""Plan the campaigns of an invented platform, beside the simple rule: `python -m tests.benchmarks.campaigns`."""

import argparse
import datetime
import time

from analysis.planning.assessment import assess
from analysis.planning.campaigns.placing import loads
from analysis.planning.campaigns.search import plan_campaigns
from analysis.planning.campaigns.terms import CampaignTerms
from analysis.planning.campaigns.welds import WeldNeed
from analysis.planning.snapshot import Snapshot, by_weld
from integrity.commands.text import format_table
from tests.benchmarks.invented import END_OF_SERVICE, INSTALLED, invented_records

TODAY = datetime.date(2026, 10, 1)


def invented_snapshot(count, seed=0, **terms):
    welds = by_weld(*invented_records(count, seed))
    return Snapshot(installed=INSTALLED, end_of_service=END_OF_SERVICE, as_of=TODAY, welds=welds, **terms)


def needs_of(snapshot, assessment):
    return [
        WeldNeed(outcome.as_json(), lambda records=records: records, snapshot, assessment.shared)
        for records, outcome in zip(snapshot.welds, assessment.outcomes, strict=True)
        if outcome.schedule
    ]


def row(snapshot, assessment, capacity):
    wall, cpu = time.perf_counter(), time.process_time()
    plan = plan_campaigns(needs_of(snapshot, assessment), CampaignTerms(capacity=capacity), TODAY, END_OF_SERVICE)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return [
        f"{len(snapshot.welds):,}",
        str(capacity or "-"),
        f"{wall:.1f}",
        f"{cpu:.1f}",
        f"{sum(map(len, plan.bookings.values())):,}",
        f"{len(loads(plan.bookings))} / {plan.baseline_mobilisations}",
        f"{plan.score.cost / 1e6:.2f} / {plan.baseline.cost / 1e6:.2f}",
        f"{100 * (1 - plan.score.cost / plan.baseline.cost):.1f} %",
        f"{plan.score.over_capacity} / {plan.baseline.over_capacity}",
        "yes" if plan.settled else "no",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[100, 2000], help="numbers of hot spots")
    rows = []
    for count in parser.parse_args().counts:
        snapshot = invented_snapshot(count)
        assessment = assess(snapshot)
        rows += [row(snapshot, assessment, capacity) for capacity in (None, max(count // 6, 1))]
    columns = ["Hot spots", "Capacity", "Wall s", "CPU s", "Visits", "Mobilisations", "Cost, millions", "Saved"]
    print(format_table([*columns, "Over capacity", "Settled"], rows))
    print("Pairs are the plan / the simple rule: everything in the last season before it falls due.")


if __name__ == "__main__":
    main()
