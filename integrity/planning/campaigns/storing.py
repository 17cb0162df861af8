"""Writing a new plan over the old proposals. Campaigns and items keep their ids where they can."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable

from analysis.planning.campaigns.needs import Booking, Work
from analysis.planning.campaigns.placing import Bookings
from analysis.planning.campaigns.terms import CampaignTerms
from integrity.planning.campaigns.flags import Flags, notices_for, raise_flags
from integrity.planning.campaigns.models import Campaign, CampaignItem, Key, Phase
from integrity.planning.campaigns.reading import Reading
from integrity.register.models import Platform

Wanted = dict[datetime.date, dict[Key, Booking]]
#: A proposal that moves by no more than this is still the same campaign.
_SAME_WITHIN_DAYS = 370


def _homes(proposed: list[Campaign], days: Iterable[datetime.date], reading: Reading) -> dict[datetime.date, Campaign]:
    """Pair the days that have work with the proposals that there are, the closest pairs first."""
    pinned = {item.campaign_id for items in reading.items.values() for item in items if item.pinned}
    homes: dict[datetime.date, Campaign] = {}
    pairs = [(abs((day - it.day_from(reading.today)).days), day, it) for day in days for it in proposed]
    for distance, day, campaign in sorted(pairs, key=lambda p: (p[0], p[2].pk not in pinned, p[1], p[2].pk)):
        alike = reading.terms.in_season(day) == reading.terms.in_season(campaign.date)
        movable = campaign.pk not in pinned and alike and distance <= _SAME_WITHIN_DAYS
        if (distance == 0 or movable) and day not in homes and campaign not in homes.values():
            homes[day] = campaign
    return homes


def _fill(campaign: Campaign, wanted: dict[Key, Booking]) -> bool:
    """Make these its unpinned items, and say whether its work changed."""
    campaign.items.filter(hot_spot__withdrawn=True).delete()
    existing = {item.key: item for item in campaign.items.filter(pinned=False)}
    gone = [item.pk for key, item in existing.items() if key not in wanted]
    new, redated = [], []
    for key, booking in wanted.items():
        due_date, item = booking.due.day if booking.due else None, existing.get(key)
        if item and (item.work, item.method) == (booking.work, booking.method):
            if item.due_date != due_date:
                item.due_date = due_date
                redated.append(item)
            continue
        gone += [item.pk] if item else []
        values = {"work": booking.work, "method": booking.method, "due_date": due_date}
        new.append(CampaignItem(campaign=campaign, hot_spot_id=key[0], level=key[1], **values))
    CampaignItem.objects.filter(pk__in=gone).delete()
    CampaignItem.objects.bulk_create(new, batch_size=1000)
    CampaignItem.objects.bulk_update(redated, ["due_date"], batch_size=200)
    return bool(gone or new)


def _propose(platform: Platform, reading: Reading, bookings: Bookings) -> None:
    wanted: Wanted = defaultdict(dict)
    for key, need in reading.needs.items():
        for booking in bookings[need]:
            if not booking.held:
                wanted[booking.day][key] = booking
    proposed = list(platform.campaigns.filter(state=Phase.PROPOSED))
    homes = _homes(proposed, wanted, reading)
    for day in sorted(wanted):
        campaign = homes.get(day) or platform.campaigns.create(date=day)
        if _fill(campaign, wanted[day]) or campaign.date != day:
            campaign.date = day
            campaign.save_changed()
    for campaign in proposed:
        if campaign not in homes.values() and _fill(campaign, {}):
            campaign.save_changed()
    platform.campaigns.filter(state=Phase.PROPOSED, items=None).delete()


def cost_of(items: Iterable[CampaignItem], terms: CampaignTerms, shares_vessel: bool) -> float:
    items = list(items)
    unit = {Work.INSPECT.value: terms.inspection_cost, Work.REPAIR.value: terms.repair_cost}
    work = sum(getattr(terms, f"level_{item.level}_cost") if item.level else unit[item.work] for item in items)
    return float(work + terms.mobilisation_cost * (not shares_vessel and any(item.needs_vessel for item in items)))


def store(
    platform: Platform, reading: Reading, bookings: Bookings, flags: Flags, due_dates: dict[int, datetime.date | None]
) -> None:
    """Of an approved campaign, only what is said about it changes: its flags, notices and items' due dates."""
    _propose(platform, reading, bookings)
    held = [item for items in reading.items.values() for item in items if item.pk in due_dates]
    redated = [CampaignItem(pk=it.pk, due_date=due_dates[it.pk]) for it in held if it.due_date != due_dates[it.pk]]
    CampaignItem.objects.bulk_update(redated, ["due_date"], batch_size=200)
    on_board = Counter[datetime.date]()
    campaigns = platform.campaigns.exclude(state=Phase.DONE)
    for campaign in sorted(campaigns, key=lambda it: (it.is_proposed, it.pk)):
        items, day = list(campaign.items.open()), campaign.day_from(reading.today)
        campaign.notices = list(notices_for(campaign, items, on_board[day], reading.terms, reading.today))
        if campaign.is_proposed:
            campaign.cost = cost_of(items, reading.terms, on_board[day] > 0)
        campaign.save(update_fields=["notices", "cost"])
        raise_flags(campaign, flags[campaign.pk])
        on_board[day] += sum(item.needs_vessel for item in items)
