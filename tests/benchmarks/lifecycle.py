"""The life-cycle simulation against a vectorised NumPy version of the same problem.

    python -m tests.benchmarks.lifecycle

121 joints with invented stresses, 25 years, two inspections a year, 10,000 histories.
"""

import math
import time
import tracemalloc

import numpy as np

from analysis.fracture.growth import CrackModel, GeometryFactor, damage_table
from analysis.planning.stoflex.policy import Work, on_dates
from analysis.planning.stoflex.present import present_of
from analysis.planning.stoflex.problem import Joint, Method, Repair, Structure
from analysis.planning.stoflex.simulation import Simulator
from analysis.planning.stoflex.tables import depth_at
from analysis.probability.distributions import Fixed, Lognormal, Normal, exponential
from analysis.updating.detection import LogLogistic

JOINTS, YEARS, INTERVAL, HISTORIES = 121, 25, 0.5, 10_000
CYCLES, M, WALL_MM, FLAW_MM, LN_C, LN_C_STD, LN_STRESS_STD = 2.81e6, 3.0, 20.0, 0.2, -27.4, 0.4, 0.2
GEOMETRY = GeometryFactor((0.0, 5.0, 10.0, 15.0, 20.0), (1.13, 1.26, 1.45, 1.77, 2.47))
POD = LogLogistic(3.0, 3.0)
DISCOUNT, INSPECTION, REPAIR, FAILURE = 0.95, 1.0, 100.0, 1000.0
STRESSES = np.geomspace(2.0, 14.0, JOINTS)
DATES = INTERVAL * np.arange(1, round(YEARS / INTERVAL) + 1)


def structure():
    joints = []
    for i, stress in enumerate(STRESSES):
        variables = (Lognormal(math.log(stress), LN_STRESS_STD), exponential(FLAW_MM), Fixed(WALL_MM))
        model = CrackModel(CYCLES, *variables, Normal(LN_C, LN_C_STD), Fixed(M), GEOMETRY)
        work = ((Method("NDT", POD, INSPECTION),), (Repair("weld", REPAIR),))
        joints.append(Joint(str(i), model, *work, failure_cost=FAILURE))
    return Structure(tuple(joints), YEARS, discount_factor=DISCOUNT)


def with_kernels(histories, threads):
    s = structure()
    policy = on_dates(s, [[Work(year) for year in DATES.tolist()]] * JOINTS)
    return Simulator(present_of(s)).run(policy, histories, threads=threads).cost


def with_numpy(histories, tuned):
    """All the joints of many histories at once.

    The plain version holds every history, and works out each depth and its PoD. The tuned one works in chunks
    that stay in the cache, and reads the PoD from one evenly spaced table, which only alike joints could share.
    """
    chunk = 500 if tuned else histories
    table, random, costs = damage_table(GEOMETRY, M, 1e-5, WALL_MM), np.random.default_rng(0), []
    grid = np.linspace(math.log(table.offset), math.log(table.offset + table.damages[0]), 1024)
    pods, scale = 1 - POD.miss(depth_at(table, np.exp(grid) - table.offset)), 1 / (grid[1] - grid[0])
    slopes = np.append(np.diff(pods), 0.0)

    def pod_of(damages):
        if not tuned:
            return 1 - POD.miss(np.exp(np.interp(damages, table.damages[::-1], table.ln_depths[::-1])))
        position = (np.log(np.maximum(damages, 0) + table.offset) - grid[0]) * scale
        index = position.astype(np.int64)
        return pods[index] + (position - index) * slopes[index]

    def new_cracks(ln_stresses):
        rates = CYCLES * np.exp(random.normal(LN_C, LN_C_STD, ln_stresses.shape) + M * ln_stresses)
        return table.damage_left(random.exponential(FLAW_MM, ln_stresses.shape)), INTERVAL * rates

    for _ in range(histories // chunk):
        ln_stresses = random.normal(np.log(STRESSES), LN_STRESS_STD, (chunk, JOINTS)).ravel()
        (damages, steps), cost = new_cracks(ln_stresses), np.zeros(chunk * JOINTS)
        for year in DATES:
            intact = damages > 0
            damages -= steps
            failed = np.flatnonzero(intact & (damages <= 0))
            cost[failed] += FAILURE * DISCOUNT ** (year + INTERVAL * damages[failed] / steps[failed])
            found = np.flatnonzero(random.random(damages.size) < pod_of(damages))
            cost[found] += REPAIR * DISCOUNT**year
            damages[found], steps[found] = new_cracks(ln_stresses[found])
        costs.append(cost.reshape(chunk, JOINTS).sum(axis=1) + JOINTS * INSPECTION * (DISCOUNT**DATES).sum())
    costs = np.concatenate(costs)
    return costs.mean(), costs.std() / math.sqrt(costs.size)


def timed(run):
    """Return the best wall time of three runs, its CPU time, and the result."""
    results = []
    for _ in range(3):
        wall, cpu = time.perf_counter(), time.process_time()
        cost = run()
        results.append((time.perf_counter() - wall, time.process_time() - cpu, cost))
    return min(results)


def main():
    with_kernels(100, 1)
    runs = {
        "NumPy, plain": timed(lambda: with_numpy(HISTORIES, tuned=False)),
        "NumPy, tuned": timed(lambda: with_numpy(HISTORIES, tuned=True)),
        "numba, 1 thread": timed(lambda: with_kernels(HISTORIES, 1)),
        "numba, 2 threads": timed(lambda: with_kernels(HISTORIES, 2)),
    }
    print(f"{'':18}{'wall, s':>9}{'CPU, s':>9}{'× plain':>9}{'× tuned':>9}  expected cost")
    for name, (wall, cpu, (mean, error)) in runs.items():
        ratios = "".join(f"{runs[other][0] / wall:9.1f}" for other in ("NumPy, plain", "NumPy, tuned"))
        print(f"{name:18}{wall:9.3f}{cpu:9.3f}{ratios}  {mean:.1f} ± {error:.1f}")
    for histories in (HISTORIES, 20 * HISTORIES):
        tracemalloc.start()
        with_kernels(histories, 2)
        print(f"peak memory for {histories:,} histories: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    main()
