"""The job that refreshes a platform's proposed campaigns, and what asks for it."""

import time
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.dispatch import receiver
from django.utils import timezone

from analysis.planning.anomalies import CRACK
from analysis.planning.campaigns.search import plan_campaigns
from analysis.planning.outcome import Cause
from analysis.wording import count_text
from integrity.accounts.models import Ability, User
from integrity.assessments.models import Assessment, Result
from integrity.assessments.reassess import assessed
from integrity.findings.anomaly_models import Task
from integrity.jobs import kinds
from integrity.jobs.broker import has_workers
from integrity.jobs.models import LIVE, Job
from integrity.jobs.operations import enqueue
from integrity.jobs.runner import Run
from integrity.planning.campaigns.flags import review
from integrity.planning.campaigns.models import Campaign, CampaignPlan, Phase
from integrity.planning.campaigns.reading import Reading, read
from integrity.planning.campaigns.storing import store
from integrity.planning.campaigns.ticking import tick_off
from integrity.register.models import Platform
from integrity.register.revisions import inputs_changed, lock

PLAN = "plan_campaigns"
_OVERTAKEN = "The platform changed; a new plan will follow."
_LONGEST_WAIT_SECONDS, _LOOK_EVERY_SECONDS = 5.0, 0.25


class _Overtaken(Exception):
    """What the job read is out of date."""


@transaction.atomic
def request_plan(platform: Platform, user: User | None) -> Job:
    lock(platform.pk)
    CampaignPlan.objects.get_or_create(platform_id=platform.pk)
    CampaignPlan.objects.filter(platform=platform).update(revision=F("revision") + 1, failure="")
    return enqueue(PLAN, platform.pk, f"Plan the campaigns of {platform}", platform.pk, user)


@receiver(assessed)
def _on_assessment(assessment: Assessment, **kwargs: Any) -> None:
    request_plan(assessment.platform, None)


@receiver(inputs_changed)
def _on_change(platform: Platform, **kwargs: Any) -> None:
    tick_off(platform)


def _let_documents_pass(platform_id: int) -> None:
    """Threads share one interpreter, so planning would slow down the draft certificate."""
    documents = [kind.name for kind in kinds.KINDS.values() if kind.queue == "documents"]
    live = Job.objects.filter(platform=platform_id, kind__in=documents, state__in=LIVE)
    give_up = time.monotonic() + _LONGEST_WAIT_SECONDS
    while has_workers.is_set() and time.monotonic() < give_up and live.exists():
        time.sleep(0.05)


def _notices(platform: Platform, reading: Reading, settled: bool) -> Iterator[str]:
    if unknown := Result.objects.filter(assessment=platform.assessment_id, cause=Cause.UNASSESSED).count():
        yield f"Not assessed, and so missing from this plan: {count_text(unknown, 'hot spot')}."
    if tasks := Task.objects.filter(platform=platform).exclude(kind=CRACK).count():
        yield f"Work that other findings call for is not in this plan: {count_text(tasks, 'task')}. See Upcoming."
    if reading.terms.exposure is None:
        yield "The exposure category is not set, so its survey levels are not planned."
    if not settled:
        yield "The search stopped at its limit of work, so a slightly cheaper plan may exist."


def _plan(run: Run) -> None:
    _let_documents_pass(run.job.subject_id)
    with transaction.atomic():
        platform = lock(run.job.subject_id)
        if platform.withdrawn or not platform.is_current or not platform.assessment_id:
            return run.finish("There is no current assessment to plan from.")
        reading, revision = read(platform), platform.campaign_plan.revision
        previous = list(platform.campaigns.filter(state=Phase.PROPOSED).values_list("date", flat=True))
    unchanged = CampaignPlan.objects.filter(platform=platform, revision=revision, platform__revision=platform.revision)
    looked = time.monotonic()

    def progress(share: float) -> None:
        nonlocal looked
        run.progress(0.9 * share)
        if time.monotonic() - looked > _LOOK_EVERY_SECONDS:
            looked = time.monotonic()
            if not unchanged.exists():
                raise _Overtaken

    needs = list(reading.needs.values())
    try:
        plan = plan_campaigns(needs, reading.terms, reading.today, reading.horizon, previous, progress)
    except _Overtaken:
        return run.finish(_OVERTAKEN)
    flags, due_dates = review(reading, plan.bookings)
    with transaction.atomic():
        lock(platform.pk)
        costs = {"cost": plan.score.cost, "baseline_cost": plan.baseline.cost}
        notices = list(_notices(platform, reading, plan.settled))
        if not unchanged.update(planned_revision=revision, planned_on=reading.today, notices=notices, **costs):
            return run.finish(_OVERTAKEN)
        store(platform, reading, plan.bookings, flags, due_dates)
        return run.finish(
            f"{count_text(platform.campaigns.filter(state=Phase.PROPOSED).count(), 'campaign')} proposed."
        )


def _failed(job: Job, message: str) -> None:
    if not Job.objects.filter(kind=PLAN, subject_id=job.subject_id, state__in=LIVE).exists():
        CampaignPlan.objects.filter(platform=job.subject_id).update(failure=message)


kinds.register(kinds.Kind(PLAN, "campaigns", _plan, Ability.PLAN, _failed))


@kinds.on_tick
def plan_again_when_passed() -> None:
    """Once a day, plan again wherever a campaign's date has passed with work still open."""
    today = timezone.localdate()
    passed = Campaign.objects.filter(~Q(state=Phase.DONE), platform=OuterRef("platform"), date__lt=today)
    plans = CampaignPlan.objects.filter(Exists(passed), planned_on__lt=today, planned_revision=F("revision"))
    for plan in plans.filter(platform__withdrawn=False).select_related("platform"):
        request_plan(plan.platform, None)
