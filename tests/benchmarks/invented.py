"""An invented platform of any size, with five records for each hot spot."""

import datetime

import numpy as np

from analysis.planning.records import HotSpot, Inspection, Repair

INSTALLED, END_OF_SERVICE = datetime.date(2001, 6, 1), datetime.date(2041, 6, 1)


def invented_records(count, seed=0):
    """Return hot spots, inspections and repairs. No two lives are alike, so nothing can be shared between welds."""
    random = np.random.default_rng(seed)
    spots, inspections, repairs = [], [], []
    for i in range(count):
        tag, life = f"W-{i:05}", float(np.exp(random.uniform(np.log(30), np.log(2000))))
        spots.append(
            HotSpot(
                tag=tag,
                thickness_mm=float(random.choice([12.7, 16, 19.1, 22, 25, 32, 40, 50])),
                fatigue_life_years=life,
                sn_curve=str(random.choice(["T", "T", "D", "F"])),
                environment=str(random.choice(["cathodic_protection", "cathodic_protection", "air", "free_corrosion"])),
                consequence=str(random.choice(["low", "medium", "high"])),
                elevation_m=float(random.uniform(-70, 15)),
            )
        )
        days = [datetime.date(2005 + 5 * k, 6, 1) + datetime.timedelta(int(random.integers(90))) for k in range(5)]
        rows = [{"method": str(random.choice(["ACFM", "ACFM", "MPI", "EC", "CVI", "FMD"]))} for _ in days]
        if life < 100 and random.random() < 0.1:
            crack = {"method": "ACFM", "result": "measured", "depth_mm": round(float(random.uniform(1, 5)), 1)}
            if random.random() < 0.5:
                rows[3] = crack
                rows.pop()
                repairs.append(Repair(tag=tag, date=days[3], kind="weld"))
            else:
                rows[4] = crack
        inspections += [
            Inspection(**{"tag": tag, "date": day, "result": "no_find"} | row)
            for day, row in zip(days, rows, strict=False)
        ]
    return spots, inspections, repairs
