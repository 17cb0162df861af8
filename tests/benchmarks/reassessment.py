"""Whole platforms: read, reassessed, scheduled and stored, at two sizes. Each size runs in a process of its own."""

import json
import subprocess
import sys
import time

from tests.benchmarks.invented import invented_records
from tests.benchmarks.scratch import empty_platform, peak_megabytes


def fill(platform, count):
    from integrity.findings.models import Inspection, Repair
    from integrity.register.models import HotSpot

    spots, inspections, repairs = invented_records(count)
    ids = {s.tag: s.pk for s in HotSpot.objects.bulk_create(HotSpot(platform=platform).assign(s) for s in spots)}
    for model, records in ((Inspection, inspections), (Repair, repairs)):
        for start in range(0, len(records), 5000):
            model.objects.bulk_create(model(hot_spot_id=ids[r.tag]).assign(r) for r in records[start : start + 5000])
    return len(inspections) + len(repairs)


def measure(count):
    with empty_platform() as platform:
        from integrity.certificates.operations import pdf_of
        from integrity.jobs.runner import run_job

        def timed(work):
            start = time.perf_counter()
            work()
            return time.perf_counter() - start

        records = fill(platform, count)
        seconds = timed(lambda: run_job(platform.jobs.get(kind="reassess").pk))
        megabytes = peak_megabytes()
        platform.refresh_from_db()
        assert platform.assessment.results.exclude(cause="unassessed").count() == count
        draft = timed(lambda: run_job(platform.jobs.get(kind="draft_certificate").pk))
        pdf = timed(lambda: pdf_of(platform.certificates.get()))
    return {"records": records, "seconds": seconds, "megabytes": megabytes, "draft": draft, "pdf": pdf}


def main():
    print("Hot spots  Records  Reassessed (s)  Ratio  Peak (MB)  Draft (s)  PDF (s)")
    first = None
    for count in (2000, 20_000):
        run = subprocess.run([sys.executable, "-m", __spec__.name, str(count)], check=True, stdout=subprocess.PIPE)
        it = json.loads(run.stdout)
        first = first or it["seconds"]
        print(
            f"{count:9,} {it['records']:8,} {it['seconds']:15.1f} {it['seconds'] / first:6.1f} {it['megabytes']:10.0f}"
            f" {it['draft']:10.1f} {it['pdf']:8.1f}"
        )


if __name__ == "__main__":
    print(json.dumps(measure(int(sys.argv[1])))) if sys.argv[1:] else main()
