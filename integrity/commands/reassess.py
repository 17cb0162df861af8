"""Reassess platforms now, or replay an old assessment."""

import argparse

from django.db.models import Q

from analysis.errors import ConvergenceError
from integrity.assessments.models import Assessment
from integrity.assessments.replay import request_replay
from integrity.commands.common import by_id, settle
from integrity.commands.text import show
from integrity.jobs.models import Job, State
from integrity.jobs.runner import run_here
from integrity.register.models import Platform
from integrity.register.operations import find_platform
from integrity.register.revisions import request_reassessment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("platforms", nargs="*", default=[], metavar="PLATFORM", help="names or ids (default: all)")
    what.add_argument("--replay", type=int, metavar="ID", help="compute this assessment again, and compare")


def _finished(job: Job) -> bool:
    run_here(Q(pk=job.pk))
    job.refresh_from_db()
    show(f"{job}: {job.state}. {job.message}")
    return job.state == State.DONE


def run(args: argparse.Namespace) -> None:
    if args.replay is not None:
        if not _finished(request_replay(by_id(Assessment, args.replay), None)):
            raise ConvergenceError("the replay did not give the stored result")
        return
    platforms = [find_platform(name) for name in args.platforms] or list(Platform.objects.filter(withdrawn=False))
    if not platforms:
        show("There are no platforms yet. Add one with `weldwatch platform add`.")
    failed = []
    for platform in platforms:
        if not _finished(request_reassessment(platform, None)):
            failed.append(platform.name)
        settle(platform)
    if failed:
        raise ConvergenceError(f"no result for {', '.join(failed)}")
