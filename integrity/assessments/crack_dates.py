"""A crack's anomaly is due no later than its weld, so each assessment passes its dates on."""

from typing import Any

from django.dispatch import receiver

from analysis.planning.anomalies import CRACK
from analysis.planning.outcome import Verdict
from integrity.assessments.models import Assessment, Result
from integrity.assessments.reassess import assessed
from integrity.findings.anomalies import refresh


@receiver(assessed)
def _on_assessment(assessment: Assessment, **kwargs: Any) -> None:
    platform = assessment.platform
    cracks = platform.anomaly_set.filter(kind=CRACK, withdrawn=False, closed_on=None)
    dates = dict(assessment.results.exclude(crack="").values_list("hot_spot", "due_date"))
    known = dict(cracks.values_list("hot_spot", "weld_due"))
    # A verdict that is given, approved or gone can change an anomaly's state without moving its date.
    either = Result.objects.filter(assessment__in=[it for it in (assessment, kwargs["previous"]) if it])
    judged = either.filter(flaw__isnull=False).exclude(flaw__verdict=Verdict.NEEDS_DATA.value)
    if platform.is_current and (any(known.get(pk) != day for pk, day in dates.items()) or judged.exists()):
        refresh(platform, dates)
