import pytest

from integrity.findings.models import Inspection
from integrity.findings.operations import log
from integrity.jobs.runner import run_here


@pytest.fixture
def crack(spot, users):
    row = log(
        Inspection,
        spot,
        {"date": "2026-01-10", "method": "ACFM", "result": "measured", "depth_mm": 1.5},
        users["operator"],
    )
    run_here()
    return f"/api/v1/inspections/{row.pk}/"


def test_a_correction_needs_a_reason_and_keeps_the_old_version(api, crack):
    assert list(api("operator").patch(crack, {"depth_mm": 2}).json()) == ["reason"]
    assert api("engineer").patch(crack, {"depth_mm": 2, "reason": "Misread"}).json()["depth_mm"] == 2
    latest, first = api("viewer").get(f"{crack}history/").json()
    assert (latest["who"], latest["reason"], latest["changes"]) == ("engineer", "Misread", [["depth_mm", 1.5, 2.0]])
    assert (first["who"], first["what"]) == ("operator", "added")


def test_what_was_read_can_be_sent_back(api, crack):
    read = api("operator").get(crack).json()
    assert api("operator").put(crack, read | {"note": "Toe", "reason": "Added a note"}).json()["note"] == "Toe"


def test_a_record_can_move_to_the_right_hot_spot(api, crack):
    assert api("operator").patch(crack, {"tag": "K2", "reason": "Wrong tag"}).json()["tag"] == "K2"


def test_withdrawing_undoes_the_effect_and_loses_nothing(api, crack, platform):
    operator, (cracked, original) = api("operator"), platform.assessments.all()
    assert operator.delete(crack).status_code == 400
    assert operator.delete(crack, {"reason": "Another platform's"}).status_code == 204
    run_here()
    assert platform.assessments.first().input_hash == original.input_hash
    assert operator.get("/api/v1/inspections/").json()["count"] == 0
    assert operator.get("/api/v1/inspections/?withdrawn=true").json()["results"][0]["depth_mm"] == 1.5
    assert operator.post(f"{crack}restore/", {"reason": "It was ours"}).status_code == 200
    run_here()
    assert platform.assessments.first().input_hash == cracked.input_hash


def test_only_an_engineer_accepts_a_crack_and_only_as_it_was_measured(api, crack):
    assert api("operator").post(f"{crack}accept/", {"reason": "Fine"}).status_code == 403
    assert api("operator").patch(crack, {"accepted": "Fine", "reason": "Trying"}).json()["accepted"] == ""
    assert api("engineer").post(f"{crack}accept/", {"reason": "Dormant"}).json()["accepted"] == "Dormant"
    assert api("operator").patch(crack, {"note": "Toe", "reason": "A note"}).json()["accepted"] == "Dormant"
    assert api("operator").patch(crack, {"depth_mm": 6, "reason": "Misread"}).json()["accepted"] == ""


def test_the_pages_correct_and_withdraw(pages, crack, spot):
    operator, row = pages("operator"), Inspection.objects.get()
    values = {"tag": "K1", "date": "2026-01-09", "method": "EC", "result": "found", "reason": "From the report"}
    assert operator.post(f"/inspections/{row.pk}/correct/", values).status_code == 302
    page = operator.post(f"/inspections/{row.pk}/withdraw/", {"reason": "Duplicate", "verb": "Withdraw"}, follow=True)
    assert all(words in page.text for words in ("Withdrawn", "Duplicate", "From the report", "from ACFM to EC"))
