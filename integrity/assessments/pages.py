"""The pages of assessments."""

import json

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.views.decorators.http import require_POST

from integrity.accounts.access import requires, user_of
from integrity.accounts.models import Ability
from integrity.assessments import lists
from integrity.assessments.inputs import stored_inputs
from integrity.assessments.models import Assessment
from integrity.assessments.replay import REPLAY, request_replay
from integrity.jobs.models import Job
from integrity.web.forms import act
from integrity.web.lists import download, list_page


@requires(Ability.READ)
def assessments(request: HttpRequest) -> HttpResponse:
    return list_page(request, lists.ASSESSMENTS)


@requires(Ability.READ)
def assessment(request: HttpRequest, pk: int) -> HttpResponse:
    it = get_object_or_404(Assessment, pk=pk)
    context = {"assessment": it, "title": str(it), "replay": Job.objects.filter(kind=REPLAY, subject_id=pk).first()}
    return list_page(request, lists.RESULTS, lambda filters: context, assessment=it)


@requires(Ability.READ)
def inputs(request: HttpRequest, pk: int) -> HttpResponse:
    content = json.dumps(stored_inputs(get_object_or_404(Assessment, pk=pk)).as_json(), indent=1)
    return download(content.encode(), f"assessment-{pk}-inputs.json")


@requires(Ability.READ)
@require_POST
def replay(request: HttpRequest, pk: int) -> HttpResponse:
    it = get_object_or_404(Assessment, pk=pk)
    return act(request, lambda: request_replay(it, user_of(request)), "", it)


urls = [
    path("assessments/", assessments, name="assessments"),
    path("assessments/<int:pk>/", assessment, name="assessment"),
    path("assessments/<int:pk>/inputs/", inputs, name="assessment-inputs"),
    path("assessments/<int:pk>/replay/", replay, name="replay"),
]
