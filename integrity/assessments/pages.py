"""The pages of assessments and studies."""

import json
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.views.decorators.http import require_POST

from analysis.errors import InputError
from integrity.accounts.access import requires, user_of
from integrity.accounts.models import Ability
from integrity.assessments import lists
from integrity.assessments.inputs import stored_inputs
from integrity.assessments.models import Assessment, Study
from integrity.assessments.replay import REPLAY, request_replay
from integrity.assessments.studies import examples, start_study
from integrity.jobs.models import Job
from integrity.tables.strict_json import read_json
from integrity.web.figures import figure_of
from integrity.web.forms import act, bound, form_page
from integrity.web.lists import download, list_page
from integrity.web.live import Live, live_page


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


class StudyForm(forms.Form):
    example = forms.ChoiceField(choices=lambda: [("", "None"), *((n, n) for n in examples())], required=False)
    file = forms.FileField(label="Or a study file (JSON)", required=False)
    name = forms.CharField(max_length=100, required=False)


@requires(Ability.PLAN)
def add_study(request: HttpRequest) -> HttpResponse:
    def save(values: dict[str, Any]) -> Study:
        if bool(values["file"]) == bool(values["example"]):
            raise InputError("choose either an example or a file")
        content = values["file"].read() if values["file"] else examples()[values["example"]].read_bytes()
        name = values["name"] or values["example"] or values["file"].name[:100]
        return start_study(name, read_json(content)[0], user_of(request))

    return form_page(request, bound(request, StudyForm), save, title="Run a study", button="Run")


@requires(Ability.READ)
def studies(request: HttpRequest) -> HttpResponse:
    return list_page(request, lists.STUDIES)


@requires(Ability.READ)
def study(request: HttpRequest, pk: int) -> HttpResponse:
    def draw(live: Live) -> HttpResponse:
        from analysis.studies import report_of

        it = get_object_or_404(Study, pk=pk)
        if (part := request.GET.get("download")) in ("input", "result"):
            return download(json.dumps(getattr(it, part), indent=1).encode(), f"study-{pk}-{part}.json")
        report = report_of(it.result) if it.result else None
        plots = [(plot.title, figure_of(plot)) for plot in report.plots] if report else []
        context = {"study": it, "title": str(it), "report": report, "plots": plots, "live": live}
        return render(request, "assessments/study.html", context)

    return live_page(request, draw, True, kind="study", subject_id=pk)


urls = [
    path("assessments/", assessments, name="assessments"),
    path("assessments/<int:pk>/", assessment, name="assessment"),
    path("assessments/<int:pk>/inputs/", inputs, name="assessment-inputs"),
    path("assessments/<int:pk>/replay/", replay, name="replay"),
    path("studies/", studies, name="studies"),
    path("studies/add/", add_study, name="add-study"),
    path("studies/<int:pk>/", study, name="study"),
]
