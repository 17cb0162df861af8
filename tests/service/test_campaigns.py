"""Proposing, approving, flagging, moving and ticking off."""

import datetime
import io

import openpyxl
import pytest

from analysis.errors import InputError
from integrity.exchange.imports import start_import
from integrity.findings import operations as findings
from integrity.findings.models import Inspection, Repair
from integrity.jobs.models import Job
from integrity.jobs.operations import cancel
from integrity.jobs.runner import run_here, run_job
from integrity.planning.campaigns import moving, operations, recording
from integrity.planning.campaigns.flags import conflict_raised
from integrity.planning.campaigns.models import Campaign, CampaignItem
from integrity.planning.campaigns.proposing import plan_again_when_passed, request_plan
from integrity.planning.campaigns.work_pack import work_pack
from integrity.register.operations import add_hot_spot, correct_hot_spot, withdraw_hot_spot
from integrity.tables import ReadOptions
from integrity.web.errors import Refused

WEAK = {"tag": "N1", "thickness_mm": 25, "fatigue_life_years": 60, "consequence": "medium", "elevation_m": -12}


@pytest.fixture
def proposal(platform):
    return platform.campaigns.first()


@pytest.fixture
def approved(proposal, users):
    campaign = operations.approve(proposal, users["planner"])
    run_here()
    return Campaign.objects.get(pk=campaign.pk)


@pytest.fixture
def on_site(approved, clock):
    clock.move_to(datetime.datetime.combine(approved.date, datetime.time(12), datetime.UTC))
    return approved


@pytest.fixture
def raised():
    messages = []

    def hear(campaign, message, **kwargs):
        messages.append((campaign.pk, message))

    conflict_raised.connect(hear)
    yield messages
    conflict_raised.disconnect(hear)


def content(campaigns):
    return list(campaigns.order_by("items").values_list("pk", "date", "items", "items__work", "items__hot_spot"))


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def log(spot, users, day, **values):
    values = {"date": day, "method": "ACFM", "result": "no_find"} | values
    return findings.log(Inspection, spot, values, users["operator"])


def test_an_assessment_proposes_campaigns_in_season_and_in_time(api, platform):
    listed = api("viewer").get("/api/v1/campaigns/").json()["results"]
    assert listed and all(it["state"] == "proposed" and it["is_current"] and it["date"][5:] == "05-01" for it in listed)
    for spot in platform.hot_spots.all():
        days = sorted(spot.campaign_items.values_list("campaign__date", flat=True))
        assert len(days) >= len(spot.result.visits)
        assert all(day <= due for day, (due, *_) in zip(days, spot.result.visits, strict=False))
    kinds = list(Job.objects.order_by("finished_at").values_list("kind", flat=True))
    assert kinds.index("draft_certificate") < kinds.index("plan_campaigns")


def test_planning_again_keeps_every_id_and_a_job_delivered_twice_runs_once(platform, spot, users):
    before, job = content(platform.campaigns), request_plan(platform, None)
    assert [run_job(job.pk), run_job(job.pk)] == [True, False]
    assert content(platform.campaigns) == before
    correct_hot_spot(spot, {"fatigue_life_years": 151}, users["engineer"])
    run_here()
    assert [(row[0], row[2]) for row in content(platform.campaigns)] == [(row[0], row[2]) for row in before]


def test_overdue_work_does_not_wait_for_the_season_and_a_full_campaign_says_so(platform, users, clock):
    for tag in ("N1", "N2"):
        add_hot_spot(platform, WEAK | {"tag": tag}, users["engineer"])
    operations.change_settings(platform, {"capacity": 1}, users["planner"])
    run_here()
    first = platform.campaigns.first()
    assert first.date == datetime.date(2026, 1, 15)
    assert [text.split(":")[0].split(",")[0] for text in first.notices] == [
        *("Already overdue", "Outside the season", "Over capacity")
    ]
    assert "2 items cannot wait" in first.notices[1]
    clock.shift(datetime.timedelta(days=2))
    plan_again_when_passed()
    run_here()
    assert fresh(first).date == datetime.date(2026, 1, 17)


def test_a_conflict_flags_an_approved_campaign_once_and_does_not_rewrite_it(approved, spot, users, raised, pages):
    mine = Campaign.objects.filter(pk=approved.pk)
    before = content(mine)
    assert approved.conflicts == []
    for life in (80, 79):
        correct_hot_spot(spot, {"fatigue_life_years": life}, users["engineer"])
        run_here()
    assert content(mine) == before
    assert [(pk, "K1 is now due by" in message) for pk, message in raised] == [(approved.pk, True)]
    assert "K1 is now due by" in pages("viewer").get(approved.get_absolute_url()).text
    assert spot.campaign_items.filter(campaign__state="proposed", campaign__date__lt=approved.date).exists()
    correct_hot_spot(spot, {"fatigue_life_years": 150}, users["engineer"])
    run_here()
    assert fresh(approved).conflicts == []


def test_new_work_for_an_approved_season_is_flagged_and_proposed_beside_it(approved, platform, users):
    operations.change_settings(platform, {"level_2_years": 5}, users["planner"])
    since = approved.date.replace(year=approved.date.year - 5, month=7)
    recording.log_survey(platform, {"level": 2, "date": since}, users["operator"])
    run_here()
    assert "Level II survey is due by" in fresh(approved).conflicts[0]
    item = CampaignItem.objects.get(level=2, campaign__date=approved.date)
    assert item.campaign.cost == 40_000
    assert moving.move(item, approved.date, users["planner"], "Same vessel") == approved
    run_here()
    assert (fresh(approved).conflicts, fresh(approved).cost) == ([], approved.cost + 40_000)


def test_approving_a_later_campaign_pins_the_visits_that_it_rests_on(platform, users):
    operations.approve(last := platform.campaigns.last(), users["planner"])
    run_here()
    assert fresh(last).conflicts == [] and platform.campaigns.first().items.filter(pinned=True).exists()


def test_a_stale_or_changed_proposal_is_not_approved(proposal, platform, users):
    with pytest.raises(Refused, match="changed since"):
        operations.approve(proposal, users["planner"], proposal.version + 1)
    job = request_plan(platform, None)
    with pytest.raises(Refused, match="being recomputed"):
        operations.approve(proposal, users["planner"])
    cancel(job, users["planner"])
    with pytest.raises(Refused, match="out of date"):
        operations.approve(proposal, users["planner"])


def test_records_tick_items_off_and_a_withdrawal_unticks(on_site, users):
    spots = [item.hot_spot for item in on_site.items.all()]
    log(spots[0], users, on_site.date, method="FMD")
    log(spots[0], users, "2020-06-01")
    assert fresh(on_site).state == "approved"
    records = [log(spot, users, on_site.date) for spot in spots]
    assert fresh(on_site).state == "done"
    findings.withdraw(records[0], users["operator"], "Wrong weld")
    assert fresh(on_site).state != "done" and on_site.items.open().get().hot_spot == spots[0]


def test_an_import_ticks_items_off(on_site, platform, users):
    sheet = f"tag,date,method,result\nK1,{on_site.date},MPI,no_find\n".encode()
    start_import(platform, "inspections", "run.csv", sheet, ReadOptions(), users["operator"], load=True)
    run_here()
    assert on_site.items.get(hot_spot__tag="K1").state == "done"


def test_a_work_pack_that_is_filled_in_can_be_imported(on_site, platform, users):
    book, filled = openpyxl.load_workbook(io.BytesIO(work_pack(on_site, "xlsx"))), io.BytesIO()
    head, *rows = book.active.rows
    for row in rows:
        cells = {name.value: cell for name, cell in zip(head, row, strict=True)}
        cells["date"].value, cells["result"].value = on_site.date, "NAD"
    book.save(filled)
    batch = start_import(
        platform, "inspections", "p.xlsx", filled.getvalue(), ReadOptions(), users["operator"], load=True
    )
    run_here()
    assert fresh(on_site).state == "done", fresh(batch).preview


def test_a_repair_and_a_survey_tick_off_their_own_items(platform, spot, users):
    log(spot, users, "2026-01-15", result="through_wall")
    operations.change_settings(platform, {"exposure": "L3"}, users["planner"])
    run_here()
    urgent = operations.approve(platform.campaigns.first(), users["planner"])
    findings.log(Repair, spot, {"date": "2026-01-15", "kind": "weld"}, users["operator"])
    survey = recording.log_survey(platform, {"level": "1", "date": "2026-01-15"}, users["operator"])
    assert {str(item) for item in urgent.items.all() if item.record} == {"K1", "Level I survey"}
    assert fresh(urgent).state == "in_progress"
    recording.withdraw_survey(survey, users["operator"], "Other platform")
    assert urgent.items.get(level=1).is_open


def test_a_planned_repair_ticks_nothing_off_until_it_is_done(platform, spot, users):
    log(spot, users, "2026-01-15", result="through_wall")
    repair = findings.log(Repair, spot, {"date": "2026-01-15", "kind": "weld", "state": "planned"}, users["operator"])
    run_here()
    urgent = operations.approve(platform.campaigns.first(), users["planner"])
    assert urgent.items.get(hot_spot=spot).is_open
    findings.correct(repair, {"state": "done"}, users["operator"], "Done today")
    assert urgent.items.get(hot_spot=spot).repair == repair


def test_a_tap_makes_one_record_and_works_again_after_a_withdrawal(on_site, users, api):
    item, url = on_site.items.first(), f"/api/v1/campaigns/{on_site.pk}/clean/"
    answers = [api("operator").post(url, {"item": item.pk, "report": "R-1"}).json() for _ in range(2)]
    assert answers[0] == answers[1] and answers[0]["state"] == "done"
    findings.withdraw(Inspection.objects.get(), users["operator"], "Wrong weld")
    assert api("operator").post(url, {"item": item.pk}).json()["inspection"] != answers[0]["inspection"]


def test_closed_work_is_proposed_again_and_a_withdrawn_weld_holds_nothing_open(approved, platform, spot, users):
    operations.start(approved, users["planner"])
    assert fresh(approved).state == "in_progress"
    operations.close(approved, users["planner"], "Weather")
    run_here()
    assert fresh(approved).state == "done"
    assert spot.campaign_items.filter(campaign__state="proposed", campaign__date__lte=spot.result.due_date).exists()
    withdraw_hot_spot(spot, users["engineer"], "Member removed")
    run_here()
    assert not spot.campaign_items.filter(campaign__state="proposed").exists()


def test_a_deferral_is_weighed_without_storing_and_is_flagged_when_adopted(approved, platform, api, raised):
    before, url = content(platform.campaigns), f"/api/v1/campaigns/{approved.pk}/defer/"
    effect = api("viewer").get(url, {"months": 24}).json()
    risk = next(risk for risk in effect["risks"] if risk["name"] == "K1")
    assert risk["annual_pf_before"] <= risk["target_annual_pf"] < risk["annual_pf"] and risk["passes_due_date"]
    assert effect["cost_change"] == effect["cost_after"] - effect["cost_before"] != 0
    assert content(platform.campaigns) == before
    assert "reason" in api("planner").post(url, {"months": 24}).json()
    assert api("planner").post(url, {"months": 24, "reason": "No vessel"}).json()["date"] == effect["date"]
    run_here()
    assert "Reason given: No vessel" in raised[0][1] and platform.campaigns.first() == approved


def test_a_moved_item_stays_where_it_was_put_until_it_is_released(proposal, platform, users, pages):
    item, day = proposal.items.get(hot_spot__tag="K1"), datetime.date(2026, 3, 2)
    url = f"/campaigns/items/{item.pk}/move/?date={day}"
    shown = pages("planner").get(url).text
    assert "No due date is passed" in shown and "outside the season" in shown and fresh(item).campaign == proposal
    assert pages("planner").post(url).status_code == 302
    run_here()
    home = fresh(item).campaign
    assert (home.date, home.conflicts) == (day, [])
    operations.release(home, users["planner"], "Changed my mind")
    run_here()
    assert not platform.campaigns.filter(date=day).exists() and platform.campaign_events.count() == 3


@pytest.mark.parametrize("months", [0, -1, 1.5, "x", "", None, True, 1e9, float("nan"), [1]])
def test_a_bad_number_of_months_is_refused(proposal, months):
    with pytest.raises(InputError, match="months"):
        moving.what_if_deferred(proposal, months)
