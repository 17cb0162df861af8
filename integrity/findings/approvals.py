"""An engineer's approval of the verdict on a crack."""

from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from analysis.planning import records
from analysis.planning.outcome import Verdict
from integrity.accounts.models import User
from integrity.register.models import HotSpot, Platform
from integrity.register.revisions import lock
from integrity.register.tracking import parse
from integrity.web.errors import Refused


class Approval(models.Model):
    """It is never changed. It counts for as long as the assessment gives a verdict with the same key."""

    hot_spot = models.ForeignKey(HotSpot, models.PROTECT, related_name="approvals")
    key = models.CharField(max_length=16)
    headline = models.TextField()
    reason = models.TextField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    date = models.DateField(default=timezone.localdate)

    def __str__(self) -> str:
        return f"{self.headline}: approved by {self.user}"


def current_verdict(spot: HotSpot) -> dict[str, Any] | None:
    """Lock the platform, and return the verdict on a hot spot's crack if it has the data for one."""
    platform = lock(spot.platform_id)
    spot = platform.hot_spots.get(pk=spot.pk)
    if parse(records.HotSpot, spot.values()).missing_for_fracture:
        return None
    if not platform.is_current:
        raise Refused(f"The verdict at {spot} is not current. Wait for the reassessment, and read it first.")
    verdict: dict[str, Any] | None = spot.result and spot.result.flaw
    return verdict if verdict and verdict["verdict"] != Verdict.NEEDS_DATA else None


def store(spot: HotSpot, verdict: dict[str, Any], user: User, reason: str) -> None:
    parse(records.Approval, {"key": verdict["key"], "by": str(user), "date": timezone.localdate(), "reason": reason})
    Approval.objects.create(hot_spot=spot, key=verdict["key"], headline=verdict["headline"], reason=reason, user=user)


def unaccepted_verdicts(platform: Platform) -> dict[str, dict[str, Any]]:
    """Return, by tag, the latest verdicts that keep their crack's anomaly open."""
    latest = {"results__is_latest": True, "results__crack_accepted": False, "results__flaw__isnull": False}
    rows = platform.hot_spots.filter(withdrawn=False, **latest).values_list("tag", "results__flaw")
    return {tag: verdict for tag, verdict in rows if verdict}
