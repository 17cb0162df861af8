"""A sheet of inspections, from its bytes until every row and its history is stored, at two sizes."""

import time

from tests.benchmarks.invented import invented_records
from tests.benchmarks.scratch import empty_platform, peak_megabytes


def main():
    with empty_platform() as first:
        from integrity.exchange.imports import start_import
        from integrity.jobs.runner import run_job
        from integrity.register.models import HotSpot
        from integrity.register.operations import add_platform
        from integrity.tables import ReadOptions, write_csv

        print("   Rows  Loaded (s)  For each 1,000  Sent again (s)  Peak (MB)")
        for count in (1000, 10_000):
            platform = add_platform(first.values() | {"name": str(count)}, None)
            spots, inspections, _ = invented_records(count)
            HotSpot.objects.bulk_create(HotSpot(platform=platform).assign(spot) for spot in spots)
            columns = ("tag", "date", "method", "result", "depth_mm")
            content = write_csv(columns, ([getattr(row, name) for name in columns] for row in inspections))
            seconds = []
            for added in (len(inspections), 0):
                start = time.perf_counter()
                batch = start_import(platform, "inspections", "sheet.csv", content, ReadOptions(), None, load=True)
                run_job(batch.job_id)
                seconds.append(time.perf_counter() - start)
                batch.refresh_from_db()
                assert batch.preview["added"] == added
            rate = 1000 * seconds[0] / len(inspections)
            print(f"{len(inspections):7,} {seconds[0]:11.1f} {rate:15.2f} {seconds[1]:15.1f} {peak_megabytes():10.0f}")


if __name__ == "__main__":
    main()
