"""How fast tables are read, checked and written: python -m tests.benchmarks.table_reader [ROWS ...]"""

import datetime
import random
import sys
import time

from analysis.planning.basis import default_basis
from integrity.tables import (
    HOT_SPOTS,
    INSPECTIONS,
    check_hot_spots,
    check_records,
    read_table,
    write_csv,
    write_xlsx,
)

INSTALLED, TODAY = datetime.date(2000, 1, 1), datetime.date(2026, 1, 1)
SPOT_COLUMNS = ["tag", "thickness_mm", "fatigue_life_years", "sn_curve", "environment", "consequence", "elevation_m"]
INSPECTION_COLUMNS = ["tag", "date", "method", "result", "depth_mm", "length_mm", "report", "note"]


def spot_rows(count, rng):
    for n in range(count):
        sizes = round(rng.uniform(10, 60), 1), round(rng.uniform(5, 5000), 2)
        yield [f"W-{n}", *sizes, "T", "air", rng.choice(["low", "high"]), round(rng.uniform(-150, 20), 2)]


def inspection_rows(count, rng):
    for n in range(count):
        day = INSTALLED + datetime.timedelta(days=rng.randrange(9000))
        found = ["measured", round(rng.uniform(1, 9), 1), 30.0] if n % 20 == 0 else ["no_find", None, None]
        yield [f"W-{rng.randrange(count)}", day, rng.choice(["MPI", "ACFM"]), *found, f"UW-{day.year}", f"Dive {n}"]


def as_a_contractor_saves(rows):
    """UTF-16 with semicolons, decimal commas, synonyms and dotted dates."""
    lines = ["Campaign records", "", "Weld ID;Date;NDT;Finding;Depth (mm);Length (mm);Report no;Remarks"]
    for tag, day, method, result, depth, length, report, note in rows:
        sizes = [str(size or "").replace(".", ",") for size in (depth, length)]
        lines.append(";".join([tag, f"{day:%d.%m.%Y}", method, result.replace("no_find", "NAD"), *sizes, report, note]))
    return "\r\n".join(lines).encode("utf-16")


def timed(name, count, work):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    print(f"{count:>8,}  {name:<40}{time.perf_counter() - wall:6.2f} s  ({time.process_time() - cpu:.2f} s of CPU)")
    return result


def measure(count):
    rng = random.Random(1)
    content = write_csv(SPOT_COLUMNS, spot_rows(count, rng))
    rows = list(inspection_rows(count, rng))

    def read_spots():
        return check_hot_spots(read_table(content, HOT_SPOTS), default_basis(), INSTALLED)

    spots = {spot.tag: spot for spot in timed("read hot spots, CSV", count, read_spots).records}
    files = {
        "CSV": timed("write inspections, CSV", count, lambda: write_csv(INSPECTION_COLUMNS, rows)),
        "xlsx": timed("write inspections, xlsx", count, lambda: write_xlsx(INSPECTION_COLUMNS, rows, "Inspections")),
        "contractor's CSV": as_a_contractor_saves(rows),
    }
    for name, file in files.items():

        def read(file=file):
            table = check_records(read_table(file, INSPECTIONS), spots, INSTALLED, TODAY)
            assert len(table.rows) == count and not table.problems

        timed(f"read inspections, {name}", count, read)


if __name__ == "__main__":
    for size in sys.argv[1:] or (5_000, 50_000):
        measure(int(size))
