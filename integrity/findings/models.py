from typing import Any, ClassVar

from django.db import models
from django.urls import reverse

from analysis.planning import records
from integrity.register.models import HotSpot, Platform
from integrity.register.tracking import Tracked, filled, history
from integrity.web.choices import choices_of


class Record(Tracked):
    """Something that was done at a hot spot on one day."""

    record_type: ClassVar[type[records.Record]]
    objects: ClassVar[models.Manager[Any]]

    hot_spot = models.ForeignKey(HotSpot, models.PROTECT, related_name="%(class)ss")
    date = models.DateField()
    report = models.CharField(max_length=100, blank=True, help_text="The number of the report that holds it.")
    note = models.TextField(blank=True)
    #: Chosen by the sender, so that a request that is sent twice makes one record.
    submission_key = models.CharField(max_length=100, blank=True, editable=False)

    class Meta:
        abstract = True
        ordering = ["-date", "-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["hot_spot", "submission_key"], condition=~models.Q(submission_key=""), name="one_%(class)s_sent"
            )
        ]

    def __str__(self) -> str:
        return str(self.record_type.parse(filled(self.values())))

    def get_absolute_url(self) -> str:
        return reverse(str(self._meta.model_name), args=[self.pk])

    @property
    def tag(self) -> str:
        return self.hot_spot.tag

    @property
    def platform(self) -> Platform:
        return self.hot_spot.platform


class Inspection(Record):
    record_type = records.Inspection

    method = models.CharField(max_length=4, choices=choices_of(records.Method))
    result = models.CharField(max_length=12, choices=choices_of(records.Finding))
    depth_mm = models.FloatField("depth (mm)", null=True, blank=True)
    length_mm = models.FloatField("length (mm)", null=True, blank=True)
    after_repair = models.BooleanField(default=False, help_text="It followed a repair on the same day.")
    accepted = models.TextField(blank=True, help_text="An engineer's reason for leaving this crack in place.")

    history = history("submission_key")

    @property
    def can_be_accepted(self) -> bool:
        return self.result in (records.Finding.FOUND, records.Finding.MEASURED) and not self.withdrawn


class Repair(Record):
    record_type = records.Repair

    kind = models.CharField(max_length=10, choices=choices_of(records.RepairKind))
    depth_mm = models.FloatField("depth (mm)", null=True, blank=True, help_text="For grinding: the depth removed.")

    history = history("submission_key")


#: Each kind of record, by its name in an assessment's inputs and in a table to import.
RECORDS: dict[str, type[Record]] = {"inspections": Inspection, "repairs": Repair}
