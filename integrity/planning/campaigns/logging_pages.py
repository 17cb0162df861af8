"""Logging from a campaign's list, a tap for each clean result, and logging the prescribed surveys."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from analysis.errors import InputError
from analysis.planning.records import Method
from integrity.accounts.access import requires, user_of
from integrity.accounts.models import Ability
from integrity.planning.campaigns import recording
from integrity.planning.campaigns.models import Campaign, CampaignItem, LevelSurvey, PlanningSettings
from integrity.register.models import Platform
from integrity.web.forms import RowForm, bound, form_page, sentence, withdrawal_page

#: The full form remembers under the same name, so that a find starts from what the taps used.
_SESSION_KEY = "inspection"
_REMEMBERED = ("date", "method", "report")


@requires(Ability.LOG)
@never_cache
def run(request: HttpRequest, pk: int) -> HttpResponse:
    it, today = get_object_or_404(Campaign, pk=pk), timezone.localdate().isoformat()
    typed = dict(request.session.get(_SESSION_KEY, {}))
    if typed.get("on") != today:  # Yesterday's date would be a silent mistake.
        typed["date"] = today
    items = [item for item in it.items.shown() if item.is_open or item.record]
    context = {"campaign": it, "parent": it, "items": items, "typed": typed, "methods": list(Method), "today": today}
    return render(request, "planning/campaign_log.html", context | {"title": "Log results"})


@requires(Ability.LOG)
@require_POST
def clean(request: HttpRequest, pk: int) -> HttpResponse:
    item, problem = get_object_or_404(CampaignItem, pk=pk), ""
    typed = {name: request.POST.get(name, "") for name in _REMEMBERED}
    try:
        if not typed["date"]:
            raise InputError("is required", "date")
        record = recording.log_clean(item, typed, user_of(request))
    except InputError as error:
        problem = f"Not logged. {sentence(str(error))}"
    else:
        today = timezone.localdate().isoformat()
        request.session[_SESSION_KEY] = typed | {"platform": item.campaign.platform_id, "on": today}
        item = CampaignItem.objects.get(pk=pk)
        if not item.record:
            problem = f"Logged, but {record.method} does not stand in for {item.method}, so this is still to do."
    if "HX-Request" in request.headers:
        return render(request, "planning/campaign_log_row.html", {"item": item, "problem": problem})
    if problem:
        messages.error(request, f"{item}: {problem}")
    return redirect("log-campaign", item.campaign_id)


class SurveyForm(RowForm):
    class Meta(RowForm.Meta):
        model = LevelSurvey
        fields = ["level", "date", "report"]


@requires(Ability.LOG)
def log_survey(request: HttpRequest, pk: int) -> HttpResponse:
    platform = get_object_or_404(Platform, pk=pk)

    def save(values: dict[str, Any]) -> LevelSurvey:
        row = recording.log_survey(platform, values, user_of(request))
        messages.success(request, f"Logged: {row}.")
        return row

    form = bound(request, SurveyForm, initial={"level": request.GET.get("level"), "date": timezone.localdate()})
    lead = "This records that the survey was done, and starts its next interval. Log what it found separately."
    return form_page(request, form, save, title="Log a survey", lead=lead, parent=PlanningSettings.of(platform))


@requires(Ability.LOG)
def withdraw_survey(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(LevelSurvey, pk=pk)
    return withdrawal_page(request, row, recording.withdraw_survey, "It will no longer count as done.")


urls = [
    path("campaigns/<int:pk>/log/", run, name="log-campaign"),
    path("campaigns/items/<int:pk>/clean/", clean, name="log-clean"),
    path("platforms/<int:pk>/level-surveys/log/", log_survey, name="log-level-survey"),
    path("level-surveys/<int:pk>/withdraw/", withdraw_survey, name="withdraw-level-survey"),
]
