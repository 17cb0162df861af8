"""Anomalies and tasks. Both follow from the records; `anomalies.refresh` keeps the rows in step."""

import datetime
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from analysis.planning.anomalies import CRACK, AnomalyState
from analysis.planning.findings import FindingKind, Place
from analysis.planning.outcome import Status, status_on
from analysis.planning.tasks import Work
from integrity.findings.models import Finding, Inspection, finding_kinds
from integrity.register.models import HotSpot, Platform
from integrity.register.tracking import Tracked, history
from integrity.web.choices import choices_of


def anomaly_kinds() -> list[tuple[str, str]]:
    return [(CRACK, "Crack"), *(pair for pair in finding_kinds() if pair[0] != FindingKind.SPECIAL_INSPECTION)]


class Placed(models.Model):
    platform = models.ForeignKey(Platform, models.PROTECT, related_name="%(class)s_set")
    hot_spot = models.ForeignKey(HotSpot, models.PROTECT, null=True, related_name="%(class)s_set")
    member = models.CharField(max_length=100, blank=True)
    location = models.CharField(max_length=100, blank=True)
    kind = models.CharField(max_length=20, choices=anomaly_kinds)

    class Meta:
        abstract = True

    @property
    def place(self) -> Place:
        return Place(self.hot_spot.tag if self.hot_spot else "", self.member, self.location)


class Anomaly(Placed, Tracked):
    """It is withdrawn when no record supports it any longer. People set only `owner` and `wanted_by`."""

    state = models.CharField(max_length=10, choices=choices_of(AnomalyState))
    summary = models.TextField(help_text="The latest reading outside its limits.")
    opened_on = models.DateField()
    closed_on = models.DateField(null=True, help_text="The day of the repair or the special inspection.")
    resolution = models.TextField(blank=True, help_text="What closed it, or the engineer's reason.")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    wanted_by = models.DateField(null=True, help_text="The owner's date. It counts only if it is the earlier.")
    respond_by = models.DateField(help_text="The date that the design basis sets.")
    #: For a crack, the due date from its weld's latest assessment.
    weld_due = models.DateField(null=True)
    due_date = models.DateField(null=True, help_text="The earliest of its dates, while it is open.")
    #: Ids of inspections if it is a crack, and otherwise of findings.
    reading_ids = models.JSONField(default=list)
    governing_id = models.BigIntegerField()

    history = history("weld_due", "due_date", "reading_ids", "governing_id")

    class Meta:
        ordering = [models.F("due_date").asc(nulls_last=True), "-opened_on", "id"]
        verbose_name_plural = "anomalies"

    def __str__(self) -> str:
        return f"Anomaly {self.pk}: {self.get_kind_display()} at {self.place}"

    def get_absolute_url(self) -> str:
        return reverse("anomaly", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state == AnomalyState.OPEN and not self.withdrawn

    @property
    def is_overdue(self) -> bool:
        return self.due_date is not None and self.due_date < timezone.localdate()

    @property
    def standing(self) -> str:
        return "withdrawn" if self.withdrawn else self.state

    def earliest_date(self) -> datetime.date | None:
        return min(filter(None, (self.respond_by, self.wanted_by, self.weld_due))) if self.is_open else None

    def readings(self) -> list[Inspection | Finding]:
        model: Any = Inspection if self.kind == CRACK else Finding
        rows = model.objects.select_related("hot_spot").in_bulk(self.reading_ids)
        return [rows[pk] for pk in self.reading_ids]


class Task(Placed):
    """Work that is not a weld's fatigue inspection."""

    work = models.CharField(max_length=20, choices=choices_of(Work))
    due_date = models.DateField()
    reason = models.TextField()
    anomaly = models.ForeignKey(Anomaly, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["due_date", "id"]

    def __str__(self) -> str:
        return f"{self.get_work_display()} at {self.place}"

    def get_absolute_url(self) -> str:
        if self.anomaly_id:
            return reverse("anomaly", args=[self.anomaly_id])
        if self.kind == CRACK:
            return f"{reverse('repairs')}?hot_spot={self.hot_spot_id}&state=planned"
        only = {"platform": self.platform_id, "kind": self.kind, "hot_spot": self.hot_spot_id, "member": self.member}
        return f"{reverse('findings')}?{urlencode({name: value for name, value in only.items() if value})}"

    @property
    def status(self) -> Status:
        return status_on(timezone.localdate(), "", self.due_date)
