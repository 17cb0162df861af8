"""Pages that bring themselves up to date. Every change passes through a job, so the jobs tell when to."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone


class Live(NamedTuple):
    token: str
    busy: bool


def live_page(
    request: HttpRequest, draw: Callable[[Live], HttpResponse], with_progress: bool = False, **jobs: Any
) -> HttpResponse:
    """Draw a page, unless it is asking whether it has changed and none of the jobs that it watches has."""
    busy = Q(state__in=("queued", "running"))
    sums = {"count": Count("pk"), "version": Sum("version"), "busy": Count("pk", filter=busy)}
    rows = apps.get_model("integrity", "Job").objects.filter(**jobs)
    state = rows.aggregate(**sums | ({"share": Sum("progress", filter=busy)} if with_progress else {}))
    live = Live("-".join(map(str, (timezone.localdate(), *state.values()))), bool(state["busy"]))
    response = HttpResponse(status=204) if request.headers.get("Live-Token") == live.token else draw(live)
    response["Cache-Control"] = "no-store"
    return response
