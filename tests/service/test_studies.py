import json

from analysis.studies import run_study
from integrity.assessments.studies import examples
from integrity.jobs.runner import run_here

EXAMPLE = next(name for name in examples() if name.startswith("fatigue"))


def test_the_api_runs_a_study_as_the_library_does(api):
    study = json.loads(examples()[EXAMPLE].read_text())
    queued = api("planner").post("/api/v1/studies/", study).json()
    assert (queued["state"], queued["result"]) == ("queued", None)
    run_here()
    assert api("viewer").get(f"/api/v1/studies/{queued['id']}/").json()["result"] == run_study(study)


def test_a_bad_study_is_refused_before_it_is_queued(api):
    answer = api("engineer").post("/api/v1/studies/", {"input": {"analysis": "fatigue", "service_years": -1}})
    assert "service_years" in answer.json()["input"][0]
    assert api("engineer").get("/api/v1/jobs/").json()["count"] == 0


def test_the_page_runs_an_example_and_plots_it(pages):
    address = pages("engineer").post("/studies/add/", {"example": EXAMPLE}).url
    assert "<progress" in pages("viewer").get(address).text
    run_here()
    assert 'class="plot' in pages("viewer").get(address).text
