import datetime
import itertools

from integrity.findings import operations, surveys
from integrity.findings.anomaly_models import Anomaly, Task
from integrity.findings.models import Finding, Inspection, Repair
from integrity.jobs.runner import run_here
from integrity.notifications.models import Notification
from integrity.register.operations import add_platform, correct_platform, withdraw_hot_spot


def times_told():
    run_here()
    return Notification.objects.filter(user__username="engineer", topic="anomaly").count()


def scour(platform, date, metres=None, **more):
    return surveys.log(platform, {"kind": "scour", "date": date, "scour_m": metres} | more, None)


def crack(spot, date, depth_mm, **more):
    values = {"date": date, "method": "ACFM", "result": "measured", "depth_mm": depth_mm}
    return operations.log(Inspection, spot, values | more, None)


def post(client, path, **body):
    return client.post(f"/api/v1/{path}/", body)


def test_it_opens_once_with_an_owner_and_a_date_and_again_after_an_acceptance(api, platform):
    scour(platform, "2025-10-01", 1.5), scour(platform, "2025-11-01", 1.6)
    it = Anomaly.objects.get()
    assert (times_told(), str(it.owner), it.due_date, len(it.readings())) == (
        1,
        "engineer",
        datetime.date(2026, 3, 30),
        2,
    )
    answers = [post(api(role), f"anomalies/{it.pk}/accept", reason="Checked") for role in ("planner", "engineer")]
    assert [answer.status_code for answer in answers] == [403, 200]
    assert [answers[1].json()[key] for key in ("state", "resolution", "due_date")] == ["accepted", "Checked", None]
    assert post(api("engineer"), f"anomalies/{it.pk}/accept", reason="Twice").status_code == 409
    assert times_told() == 1
    scour(platform, "2026-01-01", 1.7)
    assert (times_told(), Anomaly.objects.get().state) == (2, "open")


def test_an_acceptance_needs_a_reason_and_does_not_outlive_a_corrected_reading(api, platform):
    row = scour(platform, "2025-10-01", 1.5)
    address = f"anomalies/{Anomaly.objects.get().pk}/accept"
    assert list(post(api("engineer"), address, reason=" ").json()) == ["reason"]
    post(api("engineer"), address, reason="Checked")
    surveys.correct(row, {"note": "By sonar"}, None, "More detail")
    assert Anomaly.objects.get().state == "accepted"
    surveys.correct(row, {"scour_m": 2.5}, None, "Misread")
    assert Anomaly.objects.get().state == "open"


def test_its_number_and_owner_survive_corrections_and_earlier_readings(api, pages, platform, users):
    row = scour(platform, "2025-10-01", 1.5)
    pk = Anomaly.objects.get().pk
    form = {"owner": users["operator"].pk, "wanted_by": "2026-02-01"}
    assert [pages(role).post(f"/anomalies/{pk}/assign/", form).status_code for role in ("operator", "planner")] == [
        403,
        302,
    ]
    assert Task.objects.get().due_date == datetime.date(2026, 2, 1)
    surveys.correct(row, {"date": "2025-09-01"}, None, "The wrong day")
    scour(platform, "2024-01-01", 1.2)
    surveys.withdraw(row, None, "A duplicate")
    assert list(Anomaly.objects.values_list("pk", "owner__username", "opened_on__year")) == [(pk, "operator", 2024)]
    for field, value in (("wanted_by", "2030-01-01"), ("wanted_by", "soon"), ("owner", "nobody")):
        assert list(post(api("planner"), f"anomalies/{pk}/assign", **{field: value}).json()) == [field]


def test_any_order_of_entry_gives_the_same_anomalies(users):
    records = [
        ("2020-01-01", 1.5, None),
        ("2021-01-01", None, "done"),
        ("2022-01-01", 1.2, None),
        ("2023-01-01", 0, None),
    ]
    seen = set()
    for i, order in enumerate(itertools.permutations(records)):
        platform = add_platform({"name": f"P{i}", "installed": "2016-06-01", "end_of_service": "2046-06-01"}, None)
        for date, metres, repair in order:
            scour(platform, date, metres, repair=repair)
        rows = platform.anomaly_set.filter(withdrawn=False).values_list("state", "opened_on", "due_date", "summary")
        seen.add((tuple(rows), tuple(platform.task_set.values_list("due_date", "reason"))))
    ((anomalies, _),) = seen
    assert [row[0] for row in anomalies] == ["open", "repaired"]


def test_it_follows_the_limits_of_the_design_basis(platform):
    scour(platform, "2025-10-01", 0.8)
    correct_platform(platform, {"basis_overrides": {"damage.scour_m": 0.5}}, None)
    assert Anomaly.objects.get().is_open
    correct_platform(platform, {"basis_overrides": {}}, None)
    assert Anomaly.objects.get().withdrawn


def test_a_crack_shows_its_growth_and_shares_its_acceptance_with_the_weld(api, pages, platform, spot):
    crack(spot, "2024-01-10", 1.5), crack(spot, "2025-01-10", 1.7), crack(spot, "2026-01-10", 2.0)
    crack(spot, "2026-01-10", 2.0, report="A repeat")
    run_here()
    it = Anomaly.objects.get()
    assert it.due_date == min(it.respond_by, it.hot_spot.result.due_date)
    growth = api("viewer").get(f"/api/v1/anomalies/{it.pk}/growth/").json()
    assert [row["measured_mm"] for row in growth] == [1.5, 1.7, 2.0]
    assert growth[2]["low_mm"] < 2.0 < growth[2]["high_mm"]
    assert "Within the band" in pages("viewer").get(it.get_absolute_url()).text
    pages("engineer").post(f"/anomalies/{it.pk}/accept/", {"reason": "It grows slowly"})
    run_here()
    assert (Anomaly.objects.get().state, Anomaly.objects.get().hot_spot.result.crack_accepted) == ("accepted", True)
    withdraw_hot_spot(spot, None, "Removed")
    assert Anomaly.objects.get().withdrawn


def test_a_crack_through_the_wall_is_due_at_once_and_cannot_be_accepted(api, spot):
    crack(spot, "2026-01-10", 30)
    it = Anomaly.objects.get()
    assert (it.is_overdue, post(api("engineer"), f"anomalies/{it.pk}/accept", reason="No").status_code) == (True, 409)


def test_a_repair_runs_from_planned_to_done_to_verified(api, spot):
    def state():
        run_here()
        return Anomaly.objects.get().state, bool(Anomaly.objects.get().hot_spot.result.crack)

    crack(spot, "2026-01-10", 2.0)
    body = {"hot_spot": spot.pk, "date": "2026-06-01", "kind": "weld"}
    assert list(post(api("operator"), "repairs", **body).json()) == ["date"]
    address = f"repairs/{post(api('operator'), 'repairs', **body, state='planned').json()['id']}"
    assert (state(), Task.objects.filter(work="planned_repair").count()) == (("open", True), 1)
    assert post(api("engineer"), f"{address}/verify", reason="Too soon").status_code == 409
    assert list(post(api("operator"), f"{address}/done", date="2026-06-01").json()) == ["date"]
    assert post(api("operator"), f"{address}/done").json()["date"] == "2026-01-15"
    assert (state(), Task.objects.count()) == (("repaired", False), 0)
    assert post(api("operator"), f"{address}/verify", reason="MPI").status_code == 403
    assert api("operator").patch(f"/api/v1/{address}/", {"state": "verified", "reason": "So"}).status_code == 403
    post(api("engineer"), f"{address}/verify", reason="MPI showed nothing")
    assert state() == ("verified", False)
    operations.correct(Repair.objects.get(), {"date": "2026-01-14"}, None, "The wrong day")
    assert state() == ("repaired", False)


def test_the_pages_take_any_repair_through_its_steps(pages, platform, spot):
    scour(platform, "2025-10-01", 1.5)
    dump = scour(platform, "2026-05-01", repair="planned")
    grind = operations.log(Repair, spot, {"date": "2026-05-01", "kind": "grind", "state": "planned"}, None)
    assert "planned for 1 May 2026" in pages("viewer").get(Anomaly.objects.get().get_absolute_url()).text
    assert (
        pages("operator").post(f"/repairs/{grind.pk}/done/", {"date": "2026-01-12"}).context["form"].errors["depth_mm"]
    )
    for row in (dump, grind):
        assert "Mark done" in pages("operator").get(row.get_absolute_url()).text
        pages("operator").post(f"{row.get_absolute_url()}done/", {"date": "2026-01-12", "depth_mm": 1})
        assert pages("operator").post(f"{row.get_absolute_url()}verify/", {"reason": "Seen"}).status_code == 403
        pages("engineer").post(f"{row.get_absolute_url()}verify/", {"reason": "Seen"})
    states = Finding.objects.get(pk=dump.pk).repair, Repair.objects.get().state, Anomaly.objects.get().state
    assert states == ("verified",) * 3
