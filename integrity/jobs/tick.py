"""The one clock for everything periodic. Any number of processes may tick."""

import datetime
import logging

from django.db import close_old_connections
from django.db.models import Q
from django.utils import timezone

from integrity.jobs.broker import wake
from integrity.jobs.kinds import PERIODIC
from integrity.jobs.models import Job, State
from integrity.jobs.runner import recover

logger = logging.getLogger(__name__)

_RESEND_AFTER = datetime.timedelta(seconds=15)


def _resend() -> None:
    unheard = Q(sent_at=None) | Q(sent_at__lt=timezone.now() - _RESEND_AFTER)
    for job_id, kind in Job.objects.filter(unheard, state=State.QUEUED).order_by("pk").values_list("pk", "kind"):
        wake(job_id, kind)


def tick() -> None:
    for task in (recover, *PERIODIC, _resend):
        try:
            task()
        except Exception:
            logger.exception("The periodic task %s failed", task.__name__)
            close_old_connections()
