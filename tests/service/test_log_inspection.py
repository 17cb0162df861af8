import datetime
import json

import pytest

from integrity.findings.models import Inspection
from integrity.jobs.models import Job
from integrity.jobs.runner import run_here

CRACK = {"date": "2026-01-10", "method": "ACFM", "result": "measured", "depth_mm": 4}


def test_a_crack_moves_the_due_date_and_says_why(api, spot):
    operator, address = api("operator"), f"/api/v1/hot-spots/{spot.pk}/"
    before = operator.get(address).json()
    assert operator.post("/api/v1/inspections/", CRACK | {"hot_spot": spot.pk}).status_code == 201
    waiting = operator.get(address).json()
    assert (waiting["is_current"], waiting["freshness"], waiting["due_date"]) == (
        False,
        "recomputing",
        before["due_date"],
    )
    run_here()
    after = operator.get(address).json()
    assert after["is_current"]
    assert after["due_date"] < before["due_date"]
    assert after["result"]["previous_due_date"] == before["due_date"]
    assert "New: ACFM on 10 Jan 2026 found a crack 4 mm deep" in after["result"]["change"]
    neighbour = operator.get("/api/v1/schedule/?tag=K2").json()["results"][0]
    assert neighbour["moved"] == "earlier"
    assert "The change at K1" in neighbour["change"]


def test_a_row_of_the_register_can_be_posted_as_it_is(api, spot):
    row = {
        "tag": "K1",
        "date": "2019-07-03",
        "method": "MPI",
        "result": "no_find",
        "depth_mm": "",
        "length_mm": "",
        "note": "Sa 2½",
    }
    for body in (row, row | {"hot_spot": spot.pk}):
        answer = api("operator").post("/api/v1/inspections/", body)
        assert (answer.status_code, answer.json()["hot_spot"], answer.json()["depth_mm"]) == (201, spot.pk, None)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"date": "2026-01-16"}, "date"),
        ({"date": "2016-05-31"}, "date"),
        ({"date": "2025-02-30"}, "date"),
        ({"date": 1700000000}, "date"),
        ({"depth_mm": -1}, "depth_mm"),
        ({"depth_mm": None}, "depth_mm"),
        ({"depth_mm": float("nan")}, "depth_mm"),
        ({"depth_mm": "NaN"}, "depth_mm"),
        ({"depth_mm": True}, "depth_mm"),
        ({"length_mm": float("inf")}, "length_mm"),
        ({"result": "no_find"}, "depth_mm"),
        ({"method": "X-ray"}, "method"),
        ({"tag": "K9"}, "tag"),
        ({"tag": None, "hot_spot": 10**30}, "hot_spot"),
        ({"tag": None}, "hot_spot"),
        ({"depht_mm": 4}, "depht_mm"),
        ({"note": "a\x00b"}, "note"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(api, platform, change, field):
    jobs, body = Job.objects.count(), json.dumps(CRACK | {"tag": "K1"} | change)
    answer = api("operator").post("/api/v1/inspections/", body, content_type="application/json")
    assert (answer.status_code, list(answer.json())) == (400, [field])
    assert (Inspection.objects.count(), Inspection.history.count(), Job.objects.count()) == (0, 0, jobs)
    assert api("viewer").get(f"/api/v1/platforms/{platform.pk}/").json()["is_current"]


@pytest.mark.parametrize("depth_mm", [25, 31.5])
def test_a_depth_at_or_beyond_the_wall_is_kept_as_through_wall(api, spot, depth_mm):
    stored = api("operator").post("/api/v1/inspections/", CRACK | {"hot_spot": spot.pk, "depth_mm": depth_mm}).json()
    assert (stored["result"], stored["depth_mm"]) == ("through_wall", depth_mm)
    run_here()
    first = api("planner").get("/api/v1/schedule/").json()["results"][0]
    assert (first["tag"], first["status"], first["annual_pf"]) == ("K1", "failed", 1.0)


def test_a_retry_makes_one_record_and_a_reused_key_is_refused(api, spot):
    def send(**change):
        body = CRACK | {"hot_spot": spot.pk} | change
        return api("operator").post("/api/v1/inspections/", body, headers={"Idempotency-Key": "abc"})

    assert send().json()["id"] == send().json()["id"]
    assert send(depth_mm=5).status_code == 409
    assert Inspection.objects.count() == 1


def test_the_form_keeps_what_was_typed_when_it_is_refused(pages, platform):
    page = pages("operator").post(
        "/inspections/log/", CRACK | {"tag": "K1", "date": "2027-01-01", "note": "At the saddle"}
    )
    assert "is in the future" in page.context["form"].errors["date"][0]
    assert "At the saddle" in page.text
    assert not Inspection.objects.exists()


def test_the_form_remembers_method_and_report_but_not_an_old_day(pages, spot, clock):
    operator = pages("operator")
    assert operator.post("/inspections/log/", CRACK | {"tag": "k1", "report": "UW-7"}).url == spot.get_absolute_url()
    initial = operator.get("/inspections/log/").context["form"].initial
    assert (initial["date"], initial["method"], initial["report"]) == ("2026-01-10", "ACFM", "UW-7")
    clock.shift(datetime.timedelta(days=1))
    assert operator.get("/inspections/log/").context["form"].initial["date"] == "2026-01-16"


def test_the_form_confirms_a_failed_weld(pages, spot):
    page = pages("operator").post("/inspections/log/", CRACK | {"tag": "K1", "depth_mm": 26}, follow=True)
    assert "The weld is marked failed" in page.text


@pytest.mark.parametrize(
    ("change", "field"), [({"depth_mm": None}, "depth_mm"), ({"depth_mm": 25}, "depth_mm"), ({"kind": "glue"}, "kind")]
)
def test_a_bad_repair_names_its_field(api, spot, change, field):
    body = {"hot_spot": spot.pk, "date": "2026-01-10", "kind": "grind", "depth_mm": 2}
    assert list(api("operator").post("/api/v1/repairs/", body | change).json()) == [field]
    assert api("operator").post("/api/v1/repairs/", body).status_code == 201


def test_the_pages_tell_of_the_latest_move(api, pages, spot):
    for day, depth_mm in (("2026-01-05", 1), ("2026-01-10", 3)):
        api("operator").post("/api/v1/inspections/", CRACK | {"tag": "K1", "date": day, "depth_mm": depth_mm})
        run_here()
    assert "3 mm" in pages("viewer").get(spot.get_absolute_url()).context["changes"][0].change
    assert "3 mm" in pages("viewer").get(spot.platform.get_absolute_url()).context["moves"][0].change


def test_only_an_engineer_logs_a_crack_as_accepted(api, spot):
    body = CRACK | {"tag": "K1", "accepted": "Dormant"}
    assert api("operator").post("/api/v1/inspections/", body).status_code == 403
    assert api("engineer").post("/api/v1/inspections/", body).json()["accepted"] == "Dormant"
