"""A crack's anomaly is due no later than its weld, so each assessment passes its dates on."""

from typing import Any

from django.dispatch import receiver

from analysis.planning.anomalies import CRACK
from integrity.assessments.models import Assessment
from integrity.assessments.reassess import assessed
from integrity.findings.anomalies import refresh


@receiver(assessed)
def _on_assessment(assessment: Assessment, **kwargs: Any) -> None:
    platform = assessment.platform
    cracks = platform.anomaly_set.filter(kind=CRACK, withdrawn=False, closed_on=None)
    dates = dict(assessment.results.exclude(crack="").values_list("hot_spot", "due_date"))
    known = dict(cracks.values_list("hot_spot", "weld_due"))
    if platform.is_current and any(known.get(pk) != day for pk, day in dates.items()):
        refresh(platform, dates)
