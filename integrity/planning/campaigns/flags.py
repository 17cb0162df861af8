"""What a campaign cannot keep to, and where the latest assessment conflicts with what a planner decided."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.dispatch import Signal

from analysis.planning.campaigns.needs import Booking, Work
from analysis.planning.campaigns.placing import Bookings
from analysis.planning.campaigns.terms import CampaignTerms
from analysis.wording import count_text, date_text
from integrity.planning.campaigns.models import Campaign, CampaignItem
from integrity.planning.campaigns.reading import Reading, is_held

#: Sent with `campaign` and `message`, inside the transaction that stores the flag, once for each new conflict.
conflict_raised = Signal()

#: By campaign, each conflict's name and message.
Flags = defaultdict[int, dict[str, str]]


def notices_for(
    campaign: Campaign, items: Sequence[CampaignItem], beside: int, terms: CampaignTerms, today: datetime.date
) -> Iterator[str]:
    """`items` are its open ones, and `beside` counts those that other campaigns put on the same vessel."""
    day, load = campaign.day_from(today), sum(item.needs_vessel for item in items)
    if overdue := sum(item.due_date is not None and item.due_date < today for item in items):
        yield f"Already overdue: {count_text(overdue, 'item')}. No plan can meet those dates; do this work first."
    if items and not terms.in_season(day):
        opening = terms.next_opening(day)
        urgent = sum(item.due_date is not None and item.due_date < opening for item in items)
        why = f" {count_text(urgent, 'item')} cannot wait for the next, which opens on {date_text(opening)}."
        yield f"Outside the season, {terms.season_text}.{why if urgent else ''}"
    if terms.capacity and load and load + beside > terms.capacity:
        why = "Planning found no earlier room, and will not put work off past its due date."
        yield (
            f"Over capacity: {load + beside:,} items against {terms.capacity:,}. "
            f"{why if campaign.is_proposed else 'Nothing is moved out of an approved campaign for you.'} "
            "Raise the capacity or add a vessel."
        )
    if load and beside and campaign.is_proposed:
        yield "This adds to another campaign on the same day, and shares its mobilisation."


def _conflict(item: CampaignItem, visit: Booking) -> tuple[str, str] | None:
    if (due := visit.due) is None:
        return None
    by = date_text(due.day)
    if due.work is Work.REPAIR and visit.work is not Work.REPAIR:
        return "repair", f"{item} now needs a repair or a better method by {by}; this inspection is not enough."
    if not visit.late:
        return None
    if not visit.excuses(due):
        passed = item.campaign.date <= due.day
        return (
            "late",
            f"{item} was due by {by} and is not logged."
            if passed
            else f"{item} is now due by {by}, before this campaign.",
        )
    if item.accepted_because:
        return "deferred", f"{item} was put off past its due date, {by}. Reason given: {item.accepted_because}"
    return None


def review(reading: Reading, bookings: Bookings) -> tuple[Flags, dict[int, datetime.date | None]]:
    """Return the conflicts, and each held item's due date by its id. Mere proposals are not counted on."""
    flags: Flags = defaultdict(dict)
    due_dates: dict[int, datetime.date | None] = {}
    items = [item for items in reading.items.values() for item in items]
    approved = {it.campaign.day_from(reading.today): it.campaign_id for it in items if not it.campaign.is_proposed}
    for key, need in reading.needs.items():
        held = [item for item in reading.items.get(key, ()) if is_held(item)]
        for item, visit in zip(held, need.follow(need.held), strict=True):
            due_dates[item.pk] = visit.due.day if visit.due else None
            if conflict := _conflict(item, visit):
                flags[item.campaign_id][f"{conflict[0]} {item.pk}"] = conflict[1]
        for visit in bookings[need]:
            left_out = visit.day in approved and all(visit.day != it.day for it in need.held)
            if left_out and visit.due and visit.due.day < reading.terms.next_opening(visit.day):
                message = (
                    f"{need.name} is due by {date_text(visit.due.day)}, and this campaign has no open item for it."
                )
                flags[approved[visit.day]][f"missing {key}"] = message
    return flags, due_dates


def raise_flags(campaign: Campaign, flags: dict[str, str]) -> None:
    new = sorted(message for name, message in flags.items() if name not in campaign.flags)
    campaign.flags = flags
    campaign.save(update_fields=["flags"])
    if new:
        message = " ".join(new[:3]) + (f" And {len(new) - 3:,} more." if len(new) > 3 else "")
        conflict_raised.send(Campaign, campaign=campaign, message=message)
