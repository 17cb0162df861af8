import json

from analysis.studies import run_study
from integrity.assessments.studies import examples
from integrity.jobs.runner import run_here


def test_the_api_assesses_a_flaw_as_the_library_does(api):
    study = json.loads(examples()["flaw-embedded"].read_text())
    queued = api("engineer").post("/api/v1/studies/", study).json()
    run_here()
    assert api("viewer").get(f"/api/v1/studies/{queued['id']}/").json()["result"] == run_study(study)


def test_the_page_shows_the_verdict_the_equations_and_the_limit_states(pages):
    address = pages("engineer").post("/studies/add/", {"example": "flaw-uncertain-size"}).url
    run_here()
    page = pages("viewer").get(address).text
    for words in ("The flaw is acceptable", "Equations", "Failure assessment diagram", "Limit state: fatigue alone"):
        assert words in page
