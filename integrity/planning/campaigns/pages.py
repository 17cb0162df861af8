"""The campaigns of the fleet and of a platform, and the page of each."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from integrity.accounts.access import requires, user_of
from integrity.accounts.models import Ability
from integrity.planning.campaigns import feed_pages, logging_pages, moving_pages, operations
from integrity.planning.campaigns.lists import CAMPAIGNS, listed
from integrity.planning.campaigns.models import Campaign, CampaignPlan, PlanningSettings
from integrity.planning.campaigns.proposing import request_plan
from integrity.planning.campaigns.recording import prescribed
from integrity.planning.campaigns.work_pack import file_name, work_pack
from integrity.register.models import Platform
from integrity.web.forms import ReasonForm, RowForm, act, bound, form_page
from integrity.web.lists import download, list_page
from integrity.web.live import Live, live_page

#: The timeline starts this many years back at most.
_PAST_YEARS = 2


def _plans() -> list[CampaignPlan]:
    return list(CampaignPlan.objects.filter(platform__withdrawn=False).select_related("platform").order_by("platform"))


@requires(Ability.READ)
def campaigns(request: HttpRequest) -> HttpResponse:
    return list_page(request, CAMPAIGNS, lambda filters: {"plans": _plans()})


@requires(Ability.READ)
def timeline(request: HttpRequest) -> HttpResponse:
    def draw(live: Live) -> HttpResponse:
        this_year, plans = timezone.localdate().year, _plans()
        cells, costs = defaultdict(list), defaultdict[int, float](float)
        for it in listed():
            if it.date.year >= this_year - _PAST_YEARS or it.is_under_way:
                cells[it.platform_id, it.date.year].append(it)
                costs[it.date.year] += it.cost
        years = range(min([this_year, *costs]), max([this_year, *costs]) + 1)
        rows = [(plan.platform, [cells[plan.platform_id, year] for year in years]) for plan in plans]
        context: dict[str, Any] = {
            "years": years,
            "rows": rows if costs else [],
            "costs": [costs[year] for year in years],
        }
        context |= {"plans": plans, "live": live, "title": "Fleet timeline", "empty": CAMPAIGNS.empty}
        return render(request, "planning/timeline.html", context)

    return live_page(request, draw)


@requires(Ability.READ)
def of_platform(request: HttpRequest, pk: int) -> HttpResponse:
    def draw(live: Live) -> HttpResponse:
        platform = get_object_or_404(Platform, pk=pk)
        settings = PlanningSettings.of(platform)
        context = {
            "platform": platform,
            "plan": CampaignPlan.objects.filter(platform=platform).first(),
            "campaigns": listed().filter(platform=platform),
            "settings": settings,
            "prescribed": prescribed(platform),
            "surveys": platform.level_surveys.all(),
            "versions": settings.versions() if settings.pk else [],
            "events": platform.campaign_events.all(),
            "today": timezone.localdate(),
        }
        page = {"live": live, "tab": "campaigns", "title": f"Campaigns of {platform}", "empty": CAMPAIGNS.empty}
        return render(request, "planning/campaigns_of_platform.html", context | page)

    return live_page(request, draw, platform=pk)


class SettingsForm(RowForm):
    class Meta(RowForm.Meta):
        model = PlanningSettings
        exclude = ["platform", "withdrawn"]


@requires(Ability.PLAN)
def edit_settings(request: HttpRequest, pk: int) -> HttpResponse:
    row = PlanningSettings.of(get_object_or_404(Platform, pk=pk))

    def save(values: dict[str, Any]) -> PlanningSettings:
        reason = values.pop("reason", "")
        return operations.change_settings(row.platform, values, user_of(request), reason)

    lead = "Costs are in any one currency. Proposed campaigns follow a change; approved ones stay as they are."
    form = bound(request, SettingsForm, instance=row)
    return form_page(request, form, save, title="Planning settings", lead=lead, parent=row)


@requires(Ability.PLAN)
@require_POST
def plan_again(request: HttpRequest, pk: int) -> HttpResponse:
    platform = get_object_or_404(Platform, pk=pk)
    return act(request, lambda: request_plan(platform, user_of(request)), "", reverse("platform-campaigns", args=[pk]))


@requires(Ability.READ)
def campaign(request: HttpRequest, pk: int) -> HttpResponse:
    if "Live-Token" in request.headers and not listed().filter(pk=pk).exists():  # Planning has dropped the proposal.
        return HttpResponse(headers={"HX-Redirect": reverse("campaigns")})

    def draw(live: Live) -> HttpResponse:
        it = get_object_or_404(listed(), pk=pk)
        items = list(it.items.shown())
        context = {"campaign": it, "items": items, "pinned": any(item.pinned for item in items), "live": live}
        context |= {"parent": PlanningSettings.of(it.platform), "title": f"{it}, {it.platform}"}
        return render(request, "planning/campaign.html", context)

    return live_page(request, draw, platform=get_object_or_404(Campaign, pk=pk).platform_id)


@requires(Ability.READ)
def pack(request: HttpRequest, pk: int, form: str) -> HttpResponse:
    it = get_object_or_404(listed(), pk=pk)
    return download(work_pack(it, form), file_name(it, form))


@requires(Ability.PLAN)
@require_POST
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    it, version = get_object_or_404(Campaign, pk=pk), request.GET.get("version")
    return act(request, lambda: operations.approve(it, user_of(request), version), "The campaign is approved.", it)


@requires(Ability.PLAN)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    it = get_object_or_404(Campaign, pk=pk)
    return act(request, lambda: operations.start(it, user_of(request)), "", it)


def _with_reason(request: HttpRequest, pk: int, operation: Callable[..., Campaign], **words: str) -> HttpResponse:
    it = get_object_or_404(Campaign, pk=pk)

    def save(values: dict[str, Any]) -> str:
        operation(it, user_of(request), values["reason"])
        return reverse("platform-campaigns", args=[it.platform_id])

    return form_page(request, bound(request, ReasonForm), save, "form.html", parent=it, **words)


@requires(Ability.PLAN)
def close(request: HttpRequest, pk: int) -> HttpResponse:
    lead = "Work that is not logged is dropped from it. That work stays due, and is proposed again."
    return _with_reason(request, pk, operations.close, title="Close this campaign", lead=lead, button="Close")


@requires(Ability.PLAN)
def release(request: HttpRequest, pk: int) -> HttpResponse:
    lead = "Its approval and pins are withdrawn, and planning may change or drop it. The history stays."
    return _with_reason(request, pk, operations.release, title="Hand back to planning", lead=lead, button="Hand back")


urls = [
    path("campaigns/", campaigns, name="campaigns"),
    path("campaigns/timeline/", timeline, name="timeline"),
    path("campaigns/<int:pk>/", campaign, name="campaign"),
    path("campaigns/<int:pk>/pdf/", pack, {"form": "pdf"}, name="campaign-pdf"),
    path("campaigns/<int:pk>/xlsx/", pack, {"form": "xlsx"}, name="campaign-xlsx"),
    path("campaigns/<int:pk>/approve/", approve, name="approve-campaign"),
    path("campaigns/<int:pk>/start/", start, name="start-campaign"),
    path("campaigns/<int:pk>/close/", close, name="close-campaign"),
    path("campaigns/<int:pk>/release/", release, name="release-campaign"),
    path("platforms/<int:pk>/campaigns/", of_platform, name="platform-campaigns"),
    path("platforms/<int:pk>/campaigns/settings/", edit_settings, name="planning-settings"),
    path("platforms/<int:pk>/campaigns/plan/", plan_again, name="plan-campaigns"),
    *moving_pages.urls,
    *logging_pages.urls,
    *feed_pages.urls,
]
