import pytest

from integrity.findings.models import Inspection
from integrity.findings.operations import log
from integrity.jobs.runner import run_here
from tests.conftest import WELDS

PLATFORM = {"name": "Beta", "installed": "2010-01-01", "end_of_service": "2040-01-01"}


def test_an_engineer_sets_up_a_platform_through_the_api(api):
    engineer = api("engineer")
    pk = engineer.post("/api/v1/platforms/", PLATFORM).json()["id"]
    added = engineer.post("/api/v1/hot-spots/", WELDS[0] | {"platform": pk, "sn_curve": "d"}).json()
    assert (added["due_date"], added["status"], added["is_current"], added["sn_curve"]) == (None, None, False, "D")
    run_here()
    (listed,) = engineer.get(f"/api/v1/hot-spots/?platform={pk}").json()["results"]
    assert listed["is_current"]
    assert listed["due_date"] == listed["result"]["due_date"] is not None
    assert engineer.get(f"/api/v1/hot-spots/{listed['id']}/curves/").json()["depths"]["p50"]["values"]


def test_an_engineer_sets_up_a_platform_through_the_pages(pages):
    engineer = pages("engineer")
    address = engineer.post("/platforms/add/", PLATFORM | {"reassess_every_days": 30}).url
    assert "no hot spots yet" in engineer.get(address).text
    more = {"dff": 1, "sn_curve": "T", "environment": "air", "planned_method": "EC"}
    spot = engineer.post(f"{address}hot-spots/add/", WELDS[0] | more).url
    assert engineer.post(f"{spot}edit/", WELDS[0] | more | {"thickness_mm": 30, "reason": "As built"}).url == spot
    run_here()
    assert all(words in engineer.get(spot).text for words in ("As built", "from 25 to 30", "Annual target"))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"name": "alpha"}, "name"),
        ({"end_of_service": "2009-01-01"}, "end_of_service"),
        ({"reassess_every_days": 0}, "reassess_every_days"),
        ({"basis_overrides": {"targets.hihg": 1e-6}}, "basis_overrides.targets.hihg"),
        ({"basis_overrides": {"targets.high": 2}}, "basis_overrides.targets.high"),
    ],
)
def test_a_bad_platform_names_its_field(api, platform, change, field):
    assert list(api("engineer").post("/api/v1/platforms/", PLATFORM | change).json()) == [field]


@pytest.mark.parametrize(
    "change",
    [{"tag": "k1"}, {"thickness_mm": 0}, {"fatigue_life_years": -5}, {"sn_curve": "Z"}, {"installed": "2001-01-01"}],
)
def test_a_bad_hot_spot_names_its_field(api, platform, change):
    answer = api("engineer").post("/api/v1/hot-spots/", WELDS[0] | {"platform": platform.pk, "tag": "N1"} | change)
    assert list(answer.json()) == list(change)


def test_installation_cannot_move_past_a_record(api, spot):
    log(Inspection, spot, {"date": "2018-01-01", "method": "EC", "result": "no_find"}, None)
    for address in (f"/api/v1/platforms/{spot.platform_id}/", f"/api/v1/hot-spots/{spot.pk}/"):
        assert "1 Jan 2018" in api("engineer").patch(address, {"installed": "2019-01-01"}).json()["installed"][0]


def test_overriding_the_basis_moves_dates_and_says_so(pages, api, spot):
    address, before = f"/platforms/{spot.platform_id}/basis/", spot.result.due_date
    assert pages("planner").post(address, {"targets.medium": "1e-5", "reason": "Manned"}).status_code == 403
    refused = pages("engineer").post(address, {"targets.medium": "often", "reason": "Manned"})
    assert list(refused.context["form"].errors) == ["targets.medium"]
    pages("engineer").post(address, {"targets.medium": "1e-5", "reason": "Manned"})
    run_here()
    result = spot.results.get(is_latest=True)
    assert result.due_date < before
    assert "The design basis changed" in result.change
    figures = api("viewer").get(f"/api/v1/platforms/{spot.platform_id}/basis/").json()
    assert [(f["name"], f["value"]) for f in figures if f["overridden"]] == [("targets.medium", 1e-5)]


def test_a_withdrawn_hot_spot_leaves_the_schedule_but_not_the_certificate(api, spot):
    api("engineer").delete(f"/api/v1/hot-spots/{spot.pk}/?reason=Removed")
    run_here()
    assert [row["tag"] for row in api("planner").get("/api/v1/schedule/").json()["results"]] == ["K2"]
    assert ["Withdrawn", "K1"] in spot.platform.certificates.first().content["scope"]
    body = {"hot_spot": spot.pk, "date": "2020-01-01", "method": "EC", "result": "no_find"}
    assert api("operator").post("/api/v1/inspections/", body).status_code == 409
