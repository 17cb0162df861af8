"""Assess 2,000 invented welds with and without the data for a critical depth."""

import time

import numpy as np

from analysis.planning.assessment import assess
from analysis.planning.snapshot import Snapshot


def invented(count, with_data):
    rng, welds = np.random.default_rng(0), []
    for i in range(count):
        spot = {"tag": f"W{i}", "consequence": ("low", "medium", "high")[i % 3]}
        spot |= {"thickness_mm": float(rng.choice([16, 20, 25, 32])), "fatigue_life_years": 10 ** rng.uniform(2, 3.5)}
        steel = {"extreme_membrane_mpa": rng.uniform(40, 160), "extreme_bending_mpa": rng.uniform(0, 80)}
        steel |= {"toughness_mpa_sqrt_m": 180, "yield_mpa": 355, "tensile_mpa": 490}
        clean = {"tag": spot["tag"], "method": "ACFM", "result": "no_find"}
        looks = [clean | {"date": f"{year}-06-01"} for year in range(2008, 2025, 4)]
        if i % 100 == 0:
            looks[-1] |= {"result": "measured", "depth_mm": 1.0}
        welds.append({"hot_spot": spot | (steel if with_data else {}), "inspections": looks})
    terms = {"installed": "2004-06-01", "end_of_service": "2044-06-01", "as_of": "2025-01-01"}
    return Snapshot.parse(terms | {"welds": welds})


if __name__ == "__main__":
    assess(invented(3, True))
    for with_data in (False, True):
        snapshot, start = invented(2000, with_data), time.process_time()
        outcomes = assess(snapshot).outcomes
        limited = sum(outcome.critical_depth_mm is not None for outcome in outcomes)
        print(f"{limited} of 2,000 with a critical depth: {time.process_time() - start:.1f} s of processor time")
