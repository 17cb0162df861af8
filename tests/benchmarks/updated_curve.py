"""One updated curve, three ways, side by side: `python -m tests.benchmarks.updated_curve`.

The task is a welded joint with two clean inspections, from its model and history to the cumulative probability
in each of years 15 to 30. Times are CPU times, the least of several rounds that take the methods in turn.
"""

import importlib.util
import math
import os
import platform
import time

# Idle BLAS threads spin, which would count as CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from analysis.fatigue.miner import sn_life
from analysis.planning.basis import default_basis
from analysis.planning.records import Environment
from analysis.probability.distributions import exponential
from analysis.updating.calibration import CrackAssumptions, calibrate
from analysis.updating.detection import Flooding
from analysis.updating.evidence import NoFind
from analysis.updating.quadrature import QuadratureUpdater, flaw_of
from analysis.updating.shared_stress import SharedStress
from tests.analysis import brute_force
from tests.analysis.random_welds import EDDY_CURRENT, JOINT, VISUAL

HISTORY = [NoFind(7.5, EDDY_CURRENT), NoFind(14.25, EDDY_CURRENT)]
YEARS = np.arange(15.0, 31.0)
SAMPLES = 1_000_000
WANTED_SPEED_UP = 150


def weldwatch(seed):
    """Only the tables of the flaw are reused, as they are by all the welds that share a wall and a geometry."""
    return QuadratureUpdater(JOINT, HISTORY).posterior(30.0).life.cumulative_pf(YEARS)


def weldwatch_uncached(seed):
    flaw_of.cache_clear()
    return weldwatch(seed)


class Tables:
    """The samplers get the same closed form as the engine, in even tables that are made once and not timed."""

    size = 1 << 14

    def __init__(self):
        depths, damages = brute_force.damage_curve(JOINT, 25.0)
        self.ln_first, self.depth_scale = math.log(1e-6), (self.size - 1) / math.log(25 / 1e-6)
        self.damages = np.interp(np.geomspace(1e-6, 25, self.size), depths[::-1], damages[::-1])
        self.least = self.damages[-2]
        self.damage_scale = (self.size - 1) / math.log(self.damages[0] / self.least)
        at = np.interp(np.geomspace(self.least, self.damages[0], self.size), damages, depths)
        self.misses = EDDY_CURRENT.miss(at)

    def lives_and_weights(self, ln_rate, initial_mm):
        damage = self.damages.take(
            ((np.log(initial_mm) - self.ln_first) * self.depth_scale + 0.5).astype(int), mode="clip"
        )
        rate, weights = np.exp(ln_rate), 1.0
        for event in HISTORY:
            left = damage - rate * event.year
            position = np.log(np.maximum(left, self.least) / self.least) * self.damage_scale + 0.5
            weights = weights * self.misses.take(position.astype(int), mode="clip") * (left > 0)
        return damage / rate, weights


TABLES = Tables()
STRESS, LN_C, M = JOINT.stress_range_mpa, JOINT.ln_c, JOINT.m.value
#: Stress and ln C enter only through the logarithm of the rate, which is normal.
LN_RATE = (LN_C.mean + M * STRESS.ln_mean + JOINT.ln_load_factor(M), math.hypot(LN_C.std, M * STRESS.ln_std))


def yearly_sums(lives, weights):
    """Return the weight of the samples that fail in each year, the last entry being for those that do not."""
    return np.bincount(np.minimum(np.ceil(lives), 31).astype(int), weights, 32)


def curve_of(sums):
    return np.cumsum(sums)[15:31] / sums.sum()


def numpy_sampling(seed):
    """Two variables, no searches, and chunks that stay in the processor's cache."""
    random, chunk = np.random.default_rng(seed), 20_000
    draws = ((random.normal(*LN_RATE, chunk), random.exponential(0.11, chunk)) for _ in range(SAMPLES // chunk))
    return curve_of(sum(yearly_sums(*TABLES.lives_and_weights(*draw)) for draw in draws))


def numpy_plain(seed):
    """As it is usually written: each variable drawn, whole arrays, and `numpy.interp`."""
    random = np.random.default_rng(seed)
    depths = np.geomspace(25, 1e-6, TABLES.size)[::32]
    damages = TABLES.damages[::-32]
    stress = random.lognormal(STRESS.ln_mean, STRESS.ln_std, SAMPLES)
    rate = np.exp(random.normal(LN_C.mean, LN_C.std, SAMPLES) + JOINT.ln_load_factor(M)) * stress**M
    damage, weights = np.interp(random.exponential(0.11, SAMPLES), depths[::-1], damages[::-1]), 1.0
    for event in HISTORY:
        left = damage - rate * event.year
        weights = weights * event.detection.miss(np.interp(left, damages, depths)) * (left > 0)
    return curve_of(yearly_sums(damage / rate, weights))


def openturns_sampling(seed):
    """OpenTURNS draws the sample and runs the model, given as a vectorised function of the life and the weight."""
    import openturns as ot

    def model(sample):
        ln_rate, initial_mm = np.asarray(sample).T
        return np.column_stack(TABLES.lives_and_weights(ln_rate, initial_mm))

    ot.RandomGenerator.SetSeed(seed)
    inputs = ot.RandomVector(ot.JointDistribution([ot.Normal(*LN_RATE), ot.Exponential(1 / 0.11)]))
    outputs = ot.CompositeRandomVector(ot.PythonFunction(2, 2, func_sample=model), inputs)
    return curve_of(sum(yearly_sums(*np.asarray(outputs.getSample(50_000)).T) for _ in range(SAMPLES // 50_000)))


def cpu_seconds(work, repeats=1):
    start = time.process_time()
    results = [work(i) for i in range(repeats)]
    return (time.process_time() - start) / repeats, results


def platform_of_welds(_):
    """What the engine does for 2,000 welds of 20 walls, each with five records and five planned inspections."""
    basis, shared = default_basis(), SharedStress(0.5)
    curve, flaw = basis.sn_curve("T", Environment.AIR), exponential(basis.growth.initial_depth_mean_mm)
    methods = (EDDY_CURRENT, VISUAL, EDDY_CURRENT, Flooding(0.9), VISUAL)
    history, welds = [NoFind(4.0 * (i + 1), method) for i, method in enumerate(methods)], []
    for i, life_years in enumerate(np.geomspace(20, 1000, 2000)):
        wall = 15.0 + 2 * (i % 20)
        assumptions = CrackAssumptions(5e6, 0.8, flaw, wall, basis.growth.m, basis.geometry.for_wall(wall))
        updater = QuadratureUpdater(
            calibrate(sn_life(life_years, curve, basis.scatter, 5e6, 0.8), assumptions).model, history
        )
        welds.append((updater, shared.message(updater.stress_likelihood())))
        shared.add(welds[-1][1])
    for updater, message in welds:
        updater.intact_posterior(46.0, shared.ln_ratio(message), 22.0).life.first_above(1e-4, 22.0, 45.0)
        posterior = updater.intact_posterior(46.0, None, 22.0)
        for year in (23.0, 27.0, 31.0, 35.0, 39.0):
            posterior = posterior.after_clean(year, EDDY_CURRENT)
            posterior.life.first_above(1e-4, year, 45.0)


def main():
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}")
    print(f"First curve, with compiling or loading the kernels: {cpu_seconds(weldwatch)[0]:.1f} s")
    methods = {
        "Weldwatch": (weldwatch, 100),
        "Weldwatch, nothing cached": (weldwatch_uncached, 100),
        "NumPy, tuned": (numpy_sampling, 1),
        "NumPy, plain": (numpy_plain, 1),
    }
    if importlib.util.find_spec("openturns"):
        methods["OpenTURNS"] = (openturns_sampling, 1)
    else:
        print("OpenTURNS is not installed; it comes with the `bench` extra.")
    reference = brute_force.cumulative_pf([(JOINT, HISTORY)], YEARS, step=0.01, slices=3000)[0]
    times, errors = {name: [] for name in methods}, {name: [] for name in methods}
    for seed in range(9):
        for name, (method, repeats) in methods.items():
            seconds, curves = cpu_seconds(lambda _, method=method, seed=seed: method(seed), repeats)
            times[name].append(seconds)
            errors[name].append(np.abs(curves[0] / reference - 1).max())
    ours = min(times["Weldwatch"])
    print(f"\n{'Method':28}{'ms':>9}{'times ours':>12}{'largest error in pf (median of 9 seeds)':>42}")
    for name in methods:
        print(f"{name:28}{1e3 * min(times[name]):9.2f}{min(times[name]) / ours:12.1f}{np.median(errors[name]):42.2%}")
    platform_of_welds(0)
    print(f"\n2,000 welds: {cpu_seconds(platform_of_welds)[0]:.1f} s")
    holds = all(
        min(times[name]) >= WANTED_SPEED_UP * ours and np.median(errors[name]) > errors["Weldwatch"][0]
        for name in ("NumPy, tuned", "NumPy, plain")
    )
    print(f"At least {WANTED_SPEED_UP} times faster than either NumPy, and more accurate: {'yes' if holds else 'NO'}")
    return 0 if holds else 1


if __name__ == "__main__":
    raise SystemExit(main())
