"""Studies, run as jobs."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from django.db import transaction

from analysis.errors import InputError
from analysis.planning.records import Label
from analysis.validation import Input
from integrity.accounts.models import Ability, User
from integrity.assessments.models import Study
from integrity.environment import RESOURCES
from integrity.jobs import kinds
from integrity.jobs.operations import enqueue
from integrity.jobs.runner import Run
from integrity.register.models import Platform

if TYPE_CHECKING:
    from analysis.studies.base import Report

STUDY = "study"


class _Named(Input):
    name: Label


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((RESOURCES / "fixtures" / "studies").glob("*.json"))}


def start_study(
    name: object,
    data: object,
    user: User | None,
    platform: Platform | None = None,
    revision: int | None = None,
    field: str = "input",
) -> Study:
    """Validate a study, keep it and queue it. Its faults are put down to `field`, or else each to its own."""
    from analysis.studies import parse_study

    name = _Named.parse({"name": name or ""}).name
    try:
        parse_study(data)
    except InputError as error:
        raise (InputError(str(error), field) if field else error) from None
    assert isinstance(data, dict)
    if "\\u0000" in json.dumps(data):
        raise InputError("must not hold a NUL character", "input")
    with transaction.atomic():
        study = Study.objects.create(
            name=name or f"{data['analysis']} study".capitalize(),
            analysis=data["analysis"],
            input=data,
            platform=platform,
            revision=revision,
            created_by=user,
        )
        study.job = enqueue(STUDY, study.pk, f"Study: {study}", platform.pk if platform else None, user)
        study.save()
    return study


def comparison_of(ids: Sequence[str]) -> "Report":
    from analysis.studies.comparison import Run as Finished
    from analysis.studies.comparison import compare

    wanted = [int(pk) for pk in ids if pk.isascii() and pk.isdecimal() and len(pk) < 19]
    studies = Study.objects.filter(pk__in=wanted, result__isnull=False).order_by("pk")
    if missing := set(ids) - {str(study.pk) for study in studies}:
        raise InputError(f"there is no finished study with the id {min(missing)[:20]!r}", "ids")
    return compare([Finished(f"{it.name} ({it.pk})", it.input, it.result or {}) for it in studies])


def _run(run: Run) -> None:
    from analysis.studies import run_study

    study = Study.objects.filter(pk=run.job.subject_id)
    result = run_study(study.get().input, run.progress)
    with transaction.atomic():
        study.update(result=result)
        run.finish("Finished.")


kinds.register(kinds.Kind(STUDY, "studies", _run, Ability.PLAN))
