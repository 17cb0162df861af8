"""Which record ticks off which item. It is worked out afresh on every change, so no route can miss it."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Max, Min
from django.utils import timezone

from analysis.planning.campaigns.needs import Work
from analysis.planning.records import Finding, Method, RepairState
from integrity.assessments.models import Result
from integrity.findings.models import Inspection, Repair
from integrity.planning.campaigns.models import Campaign, CampaignItem, Key, LevelSurvey, Phase
from integrity.register.models import Platform

#: The table whose records tick off each kind of work, and the item's field that names the record.
_RECORDS: dict[str, tuple[Any, str]] = {
    Work.INSPECT: (Inspection, "inspection_id"),
    Work.REPAIR: (Repair, "repair_id"),
    Work.SURVEY: (LevelSurvey, "survey_id"),
}
#: Work counts if it was done this long before its campaign's date, and this long before approval, at most.
_EARLY, _BEFORE_APPROVAL = datetime.timedelta(days=270), datetime.timedelta(days=30)


def tap_key(item: CampaignItem) -> str:
    """Return how the submission keys of records made from the campaign's list begin."""
    return f"campaign item {item.pk} "


def await_records(campaign: Campaign, items: Iterable[CampaignItem]) -> None:
    """Set, without saving, which records may tick these items off: none that the plan already knew of."""
    known = {work: model.objects.aggregate(id=Max("pk"))["id"] or 0 for work, (model, _) in _RECORDS.items()}
    results = Result.objects.filter(assessment=campaign.platform.assessment_id)
    seen = dict(results.values_list("hot_spot", "last_inspected"))
    # A repair that is only planned may yet be marked as done.
    plans = Repair.objects.filter(hot_spot__platform=campaign.platform, state=RepairState.PLANNED, withdrawn=False)
    planned = dict(plans.order_by().values_list("hot_spot").annotate(Min("pk")))
    first = max(campaign.date - _EARLY, timezone.localdate() - _BEFORE_APPROVAL)
    for item in items:
        item.known_id, item.counts_from = known[item.work], max(first, seen.get(item.hot_spot_id or 0) or first)
        if item.work == Work.REPAIR and item.hot_spot_id in planned:
            item.known_id = planned[item.hot_spot_id] - 1


def _records(platform: Platform, items: list[CampaignItem], work: str) -> dict[Key, list[Any]]:
    found: dict[Key, list[Any]] = defaultdict(list)
    if known := [item.known_id for item in items if item.work == work]:
        mine = {"platform" if work == Work.SURVEY else "hot_spot__platform": platform}
        for row in _RECORDS[work][0].objects.filter(withdrawn=False, pk__gt=min(known), **mine).order_by("date", "pk"):
            found[(None, row.level) if work == Work.SURVEY else (row.hot_spot_id, None)].append(row)
    return found


def _does(record: Any, item: CampaignItem, after: datetime.date) -> bool:
    if isinstance(record, Repair) and record.state == RepairState.PLANNED:
        return False
    if isinstance(record, Inspection):
        # A clean result by a method that can miss a failed weld does not stand in for a better one.
        if (
            record.method != item.method
            and record.result == Finding.NO_FIND
            and not Method(record.method).proves_survival
        ):
            return False
        if record.submission_key.startswith(tap_key(item)):
            return True
    return bool(record.pk > item.known_id and record.date > after and record.date >= item.counts_from)


def tick_off(platform: Platform) -> None:
    """Call this with the platform locked. One day's records tick off one visit to a weld, the earliest."""
    rows = CampaignItem.objects.filter(campaign__platform=platform, dropped=False).exclude(
        campaign__state=Phase.PROPOSED
    )
    items = list(rows.order_by("campaign__date", "pk"))
    records = {work: _records(platform, items, work) for work in _RECORDS} if items else {}
    used: dict[tuple[str, Key], datetime.date] = {}
    for item in items:
        field, after = _RECORDS[item.work][1], used.get((item.work, item.key), datetime.date.min)
        record = next((it for it in records[item.work].get(item.key, ()) if _does(it, item, after)), None)
        if record:
            used[item.work, item.key] = record.date
        if getattr(item, field) != (pk := record and record.pk):
            CampaignItem.objects.filter(pk=item.pk).update(**{field: pk})
    for campaign in platform.campaigns.exclude(state=Phase.PROPOSED):
        _follow_items(campaign)


def _follow_items(campaign: Campaign) -> None:
    begun = campaign.started or any(campaign.items.aggregate(Min("inspection"), Min("repair"), Min("survey")).values())
    state = Phase.DONE if not campaign.items.open().exists() else Phase.IN_PROGRESS if begun else Phase.APPROVED
    if state != campaign.state:
        campaign.state = state
        if state == Phase.DONE:
            campaign.flags, campaign.notices = {}, []
        campaign.save_changed()
