"""Running one job: claim it, keep its lease, and store a result only while the claim holds."""

import contextlib
import datetime
import logging
import threading
import time
from collections.abc import Iterator

from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import F, Q
from django.utils import timezone
from dramatiq.middleware import TimeLimitExceeded

from analysis.errors import ConvergenceError, InputError
from integrity.jobs.broker import wake
from integrity.jobs.kinds import KINDS
from integrity.jobs.models import LIVE, Job, JobQuerySet, State
from integrity.jobs.operations import end, retry

logger = logging.getLogger(__name__)

LEASE = datetime.timedelta(seconds=20)
_BEAT_SECONDS = 1.0

#: Set when the process is to stop; running jobs then go back to the queue.
stopping = threading.Event()


class _Interrupted(BaseException):
    """The job was cancelled or taken over, or the process is stopping."""


class Run:
    """What a handler gets. It calls `progress` often, and `finish` in the transaction that stores its result."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._share, self._lost = 0.0, False

    @property
    def _mine(self) -> JobQuerySet:
        return Job.objects.filter(pk=self.job.pk, attempt=self.job.attempt, state=State.RUNNING)

    def progress(self, share: float) -> None:
        self._share = share
        if self._lost or stopping.is_set():
            raise _Interrupted

    def finish(self, message: str) -> None:
        now = timezone.now()
        if not self._mine.change(state=State.DONE, message=message, progress=1, finished_at=now, lease_until=None):
            raise _Interrupted

    @contextlib.contextmanager
    def leased(self) -> Iterator[None]:
        """Renew the lease from another thread: compiling a kernel can take longer than a lease lasts."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(_BEAT_SECONDS):
                try:
                    self._lost = not self._mine.update(lease_until=timezone.now() + LEASE, progress=self._share)
                except DatabaseError:
                    connection.close()
            connection.close()

        # Inside a caller's transaction, no other connection can see the claim, let alone renew it or take it.
        if not connection.in_atomic_block:
            threading.Thread(target=beat, name=f"lease-{self.job.pk}", daemon=True).start()
        try:
            yield
        finally:
            done.set()


def _claim(job_id: int) -> Job | None:
    now = timezone.now()
    try:
        with transaction.atomic():
            won = Job.objects.filter(pk=job_id, state=State.QUEUED).change(
                state=State.RUNNING, attempt=F("attempt") + 1, started_at=now, lease_until=now + LEASE
            )
            return Job.objects.get(pk=job_id) if won else None
    except IntegrityError:  # The same work is running, and will wake this job when it ends.
        return None


def run_job(job_id: int) -> bool:
    """Run a job if it is still queued, and say whether it was. A message delivered twice does nothing."""
    job = None if stopping.is_set() else _claim(job_id)
    if job is None:
        return False
    run, mine = Run(job), Q(attempt=job.attempt, state=State.RUNNING)
    try:
        with run.leased():
            KINDS[job.kind].handler(run)
    except _Interrupted:
        retry(job, "The worker was stopped.")
    except (InputError, ConvergenceError) as error:
        end(job, State.FAILED, str(error), mine)
    except TimeLimitExceeded:
        end(job, State.FAILED, "It ran past the time limit.", mine)
    except Exception as error:
        logger.exception("Job %s (%s) crashed", job.pk, job)
        retry(job, f"It crashed: {type(error).__name__}: {error}.")
    for waiting in Job.objects.filter(kind=job.kind, subject_id=job.subject_id, state=State.QUEUED, attempt=0):
        wake(waiting.pk, waiting.kind)
    return True


def recover() -> None:
    """Queue again the jobs whose workers have died."""
    lapsed = Q(lease_until__lt=timezone.now())
    for job in Job.objects.filter(lapsed, state=State.RUNNING):
        retry(job, "Its worker was lost.", lapsed)


def run_here(*only: Q) -> None:
    """Run jobs in this thread until none is left, waiting for those that a worker has taken."""
    while live := list(Job.objects.filter(*only, state__in=LIVE).order_by("pk").values_list("pk", flat=True)):
        if not any([run_job(job_id) for job_id in live]):  # noqa: C419
            recover()
            time.sleep(0.1)
