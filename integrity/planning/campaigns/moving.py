"""Moving an item or deferring a campaign: what it would do, storing nothing, and then doing it."""

import datetime
from typing import Annotated

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils import timezone
from pydantic import Field

from analysis.errors import InputError
from analysis.planning import records
from analysis.planning.campaigns.changes import Effect, effect_of_moving
from analysis.validation import Input, Number
from analysis.wording import count_text, date_text
from integrity.accounts.models import User
from integrity.planning.campaigns.models import Campaign, CampaignItem, Phase, PlanningSettings
from integrity.planning.campaigns.operations import deciding, locked, note, pin_earlier_visits, require_current
from integrity.planning.campaigns.reading import is_held, read
from integrity.planning.campaigns.storing import cost_of
from integrity.planning.campaigns.ticking import await_records
from integrity.register.tracking import parse, reason_given
from integrity.web.errors import Refused


class _Deferral(Input):
    months: Annotated[Number, Field(ge=1, le=120, multiple_of=1)]


class _Move(Input):
    date: records.Date


class _Weighed:
    """The effect of putting a campaign's open items, or one of them, on another day."""

    def __init__(self, campaign: Campaign, only: CampaignItem | None, day: datetime.date, field: str) -> None:
        with transaction.atomic():
            current = locked(campaign)
            require_current(current)
            reading = read(current.platform)
            self._basis = (current.plan.revision, current.platform.revision)
        if not reading.today <= day <= reading.horizon:
            limits = f"from today to the end of service, {date_text(reading.horizon)}"
            raise InputError(f"gives {date_text(day)}, but work can only be planned {limits}", field)
        self.items, moved = [], {}
        for key, need in reading.needs.items():
            visits = reading.items.get(key, [])
            for position, item in enumerate(visits):
                if item.campaign_id == campaign.pk and only in (None, item):
                    days = [reading.booking(it).day for it in visits]
                    held_later = [d for d, it in zip(days, visits, strict=True) if is_held(it) and it != item]
                    if day in held_later or any(day <= earlier for earlier in days[:position]):
                        raise InputError(f"{item} already has a visit planned for then; move that one first", field)
                    self.items.append(item)
                    moved[need] = position
        if not moved:
            raise Refused("There is no open work to move.")
        plan = {need: list(map(reading.booking, reading.items.get(key, ()))) for key, need in reading.needs.items()}
        self.effect = effect_of_moving(plan, moved, day, reading.terms, reading.today, reading.horizon)

    def keep(self, campaign: Campaign, home: Campaign, reason: str) -> None:
        """Put the items into `home`, pinned, and remember which due dates they are known to pass."""
        if (campaign.plan.revision, campaign.platform.revision) != self._basis:
            raise Refused("The plan has changed meanwhile. Look at it again.")
        for item, risk in zip(self.items, self.effect.risks, strict=True):
            item.campaign, item.pinned, item.due_date = home, True, risk.due_date
            item.accepted_due, item.accepted_because = (risk.due_date, reason) if risk.passes_due_date else (None, "")
        if home != campaign and not home.is_proposed:
            await_records(home, self.items)
        names = ["campaign", "pinned", "due_date", "accepted_due", "accepted_because", "known_id", "counts_from"]
        CampaignItem.objects.bulk_update(self.items, names, batch_size=200)

    @property
    def caveat(self) -> str:
        return f", past the due date of {count_text(self.effect.late, 'item')}" if self.effect.late else ""


def _deferral(campaign: Campaign, months: object) -> _Weighed:
    count = int(parse(_Deferral, {"months": months}).months)
    day = campaign.day_from(timezone.localdate()) + relativedelta(months=count)
    return _Weighed(campaign, None, day, "months")


def what_if_deferred(campaign: Campaign, months: object) -> Effect:
    """Return each open item's annual probability against its target, and the change in cost. Nothing is stored."""
    return _deferral(campaign, months).effect


def defer(campaign: Campaign, months: object, user: User, reason: object) -> Campaign:
    why, weighed = reason_given(reason), _deferral(campaign, months)
    with deciding(campaign, user) as campaign:
        pin_earlier_visits(campaign, weighed.items)
        weighed.keep(campaign, campaign, why)
        was, campaign.date = campaign.date, weighed.effect.date
        note(campaign, user, f"Deferred from {date_text(was)} to {date_text(campaign.date)}{weighed.caveat}", why)
    return campaign


def _move(item: CampaignItem, date: object) -> _Weighed:
    return _Weighed(item.campaign, item, parse(_Move, {"date": date}).date, "date")


def what_if_moved(item: CampaignItem, date: object) -> Effect:
    return _move(item, date).effect


def move(item: CampaignItem, date: object, user: User, reason: object) -> Campaign:
    """Put an item into the campaign of another day, which is proposed if there is none, and return that."""
    weighed = _move(item, date)
    day, today = weighed.effect.date, timezone.localdate()
    with deciding(item.campaign, user) as source:
        there = [it for it in source.platform.campaigns.exclude(state=Phase.DONE) if it.day_from(today) == day]
        home = min(there, key=lambda it: it.is_proposed, default=None) or source.platform.campaigns.create(date=day)
        if home == source:
            raise InputError("is the day that it already has", "date")
        if not source.is_proposed and source.items.count() == 1:
            raise Refused("This is the campaign's only item. Defer the campaign, or hand it back to planning.")
        why = reason_given(reason, required=bool(weighed.effect.late) or not (source.is_proposed and home.is_proposed))
        pin_earlier_visits(source, weighed.items)
        weighed.keep(source, home, why)
        _reprice(source, item, -1)
        _reprice(home, item, 1)
        home.save_changed()
        for campaign in (source, home):
            note(campaign, user, f"{item} moved from {date_text(source.date)} to {date_text(day)}{weighed.caveat}", why)
    return home


def _reprice(campaign: Campaign, item: CampaignItem, sign: int) -> None:
    """An approved campaign keeps the prices that it was approved at, but for the item that comes or goes."""
    alone = not any(other.needs_vessel for other in campaign.items.exclude(pk=item.pk))
    change = sign * cost_of([item], PlanningSettings.of(campaign.platform).terms, shares_vessel=not alone)
    campaign.cost = max(campaign.cost + change, 0.0)


def effect_in_words(effect: Effect) -> list[str]:
    above = sum(risk.above_target for risk in effect.risks)
    words = [
        f"{count_text(effect.late, 'item')} would be done after the due date."
        if effect.late
        else "No due date is passed.",
        f"{count_text(above, 'weld')} would be above the annual target by then." if above else "",
        f"The plan's present cost would go from {effect.cost_before:,.0f} to {effect.cost_after:,.0f} "
        f"({effect.cost_change:+,.0f}): mobilisations {effect.mobilisations_added:+}, visits {effect.visits_added:+}.",
        "" if effect.in_season else f"{date_text(effect.date)} is outside the season.",
        f"That day would be over capacity by {count_text(effect.over_capacity, 'item')}."
        if effect.over_capacity
        else "",
    ]
    return [sentence for sentence in words if sentence]
