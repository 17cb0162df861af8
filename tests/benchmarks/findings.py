"""What findings cost a platform of 2,000 welds, in processor seconds. Each step adds to the one before."""

import datetime
import time

from tests.benchmarks.reassessment import fill
from tests.benchmarks.scratch import empty_platform

WELDS = 2000


def main():
    with empty_platform() as platform:
        from integrity.exchange.imports import start_import
        from integrity.findings import surveys
        from integrity.jobs.runner import run_job
        from integrity.tables import ReadOptions, write_csv

        def timed(name, work):
            start = time.process_time()
            work()
            print(f"{time.process_time() - start:6.2f}  {name}")

        def reassess():
            run_job(platform.jobs.get(kind="reassess", state="queued").pk)
            assert not platform.hot_spots.filter(results__cause="unassessed").exists()

        def log(**values):
            return lambda: surveys.log(platform, {"date": "2024-06-01"} | values, None)

        def load():
            days = [datetime.date(2005 + 4 * k, 7, 1) for k in range(5)]
            walls = platform.hot_spots.values_list("tag", "thickness_mm")
            rows = [(tag, day, "wall_thickness", mm - 0.3 * k) for tag, mm in walls for k, day in enumerate(days)]
            content = write_csv(("tag", "date", "kind", "thickness_mm"), rows)
            run_job(start_import(platform, "findings", "walls.csv", content, ReadOptions(), None, load=True).job_id)
            assert platform.findings.count() > len(rows)

        fill(platform, WELDS)
        timed("reassess, with no findings", reassess)
        timed("log a lost potential for the whole platform", log(kind="cp_potential", potential_mv=-700))
        timed("reassess", reassess)
        timed("import five wall readings at every weld", load)
        timed("reassess", reassess)
        timed("log one more finding", log(kind="storm"))


if __name__ == "__main__":
    main()
