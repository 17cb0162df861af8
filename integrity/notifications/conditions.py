"""The things that may be so of a platform on a given day, and are worth telling."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse

from analysis.planning.outcome import Cause, Status
from analysis.wording import date_text
from integrity.assessments.models import Result
from integrity.certificates.models import IN_FORCE, Standing
from integrity.notifications.models import Topic
from integrity.register.models import Platform

EXPIRY_NOTICE = datetime.timedelta(days=30)


class Condition(NamedTuple):
    #: The same for as long as it is the same matter.
    key: str
    topic: Topic
    #: Conditions under one heading are told together.
    heading: str
    item: str
    link: str


def _of_welds(platform: Platform) -> Iterator[Condition]:
    upcoming = f"{reverse('upcoming')}?platform={platform.pk}"
    fields = ("hot_spot", "tag", "cause", "due_date", "last_inspected", "annual_pf", "target_annual_pf")
    for result in Result.objects.filter(assessment=platform.assessment_id).with_work().by_urgency().only(*fields):
        # A date that drifts is still the same piece of work. The next begins with an inspection.
        work, status = f"{result.hot_spot_id} {result.last_inspected}", result.status
        dated = f"{result.tag} ({date_text(result.due_date)})" if result.due_date else result.tag
        if result.cause == Cause.UNASSESSED:
            yield Condition(
                f"unassessed {result.hot_spot_id}", Topic.FAILURE, "Could not be assessed", result.tag, upcoming
            )
        elif result.cause == Cause.FAILED:
            yield Condition(
                f"failed {result.hot_spot_id}", Topic.TARGET, "Cracked through the wall", result.tag, upcoming
            )
        elif result.above_target:
            heading = "Annual failure probability above its target"
            yield Condition(f"target {result.hot_spot_id}", Topic.TARGET, heading, result.tag, upcoming)
        if status in (Status.OVERDUE, Status.DUE_NOW):
            yield Condition(f"overdue {work}", Topic.OVERDUE, "Due now or overdue", dated, upcoming)
        elif status is Status.DUE_SOON:
            yield Condition(f"due {work}", Topic.DUE, "Due within a year", dated, upcoming)


def _of_certificates(platform: Platform, today: datetime.date) -> Iterator[Condition]:
    for it in platform.certificates.filter(state__in=IN_FORCE).defer("content"):
        link, until = it.get_absolute_url(), date_text(it.valid_until)
        if it.state == Standing.UNDER_REVIEW:
            yield Condition(f"review {it.pk}", Topic.CERTIFICATE, f"{it} is under review", it.state_reason, link)
        if it.valid_until < today:
            yield Condition(f"expired {it.pk}", Topic.CERTIFICATE, "Certificate expired", f"{it}, on {until}", link)
        elif it.valid_until - today <= EXPIRY_NOTICE:
            yield Condition(
                f"expiring {it.pk}", Topic.CERTIFICATE, "Certificate nears expiry", f"{it}, on {until}", link
            )


def conditions_of(platform: Platform, today: datetime.date) -> Iterator[Condition]:
    yield from _of_welds(platform)
    yield from _of_certificates(platform, today)
