"""Simulated histories of a whole structure.

A policy ties a joint's work to that joint's own outcomes, so each joint is followed to the end of service alone.
Where the failures then add up to that of the system, the history is run again up to that moment.

Times are in years from today.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices
from analysis.jit import kernel
from analysis.planning.stoflex import crack_kernels as cracks
from analysis.planning.stoflex import layout
from analysis.planning.stoflex.layout import Record, Records
from analysis.planning.stoflex.streams import Stream, branch, normal, uniform


class Sums(NamedTuple):
    """What a run adds up. The first index of `totals` and `counts` tells the sum from the sum of squares."""

    totals: Array
    counts: Array
    #: By the whole year from today that they lead up to: system failures in the last row, and in the others the
    #: first failures at each joint. Year 0 holds the welds that had failed already.
    failures: Array
    #: How many histories started with the system standing.
    histories: Indices


class Scratch(NamedTuple):
    """One history, while it is run."""

    totals: Array
    counts: Array
    #: The discount factor of each date with work, and 0 on the others.
    busy: Array
    #: Each failure's time, the time of its repair, and the joint.
    outages: Array
    keys: Array
    #: The crack being followed, and after it those of the traced joint.
    cracks: Records


@kernel
def _note_failure(system: Record, joint: Record, crack: Record, until: float, totals: Array, counts: Array) -> None:
    counts[joint["group"], layout.FAILED_YEARS] += until - max(crack["fails"], 0.0)
    if crack["fails"] >= 0.0:
        discount = math.exp(system["ln_discount"] * crack["fails"])
        counts[joint["group"], layout.FAILURES] += 1
        totals[layout.WELD_FAILURE] += discount * joint["failure_cost"]
        totals[layout.DOWNTIME] += discount * joint["failure_days"]
        totals[layout.DAYS] += joint["failure_days"]


@kernel
def _follow(
    system: Record,
    joints: Records,
    methods: Records,
    repairs: Records,
    tables: Array,
    states: Records,
    renewed: Indices,
    dates: Array,
    scratch: Scratch,
    history: Stream,
    end: float,
) -> int:
    """Follow every joint through the work before `end`, and return the number of outages.

    This is one long function because its inner loop is where all the time goes.
    """
    totals, counts, busy, outages, keys, trace = scratch
    crack, outage_count, traced, last = trace[0], 0, 1, min(end, system["span"])
    level, shared, own_std = 0, 0.0, system["own_std"]
    if system["levels"] > 1:
        level = cracks.chosen(tables, system["level_sums"], system["levels"], uniform(history, joints.size))
        shared = tables[system["level_values"] + level]
        if system["shared_is_prior"]:
            shared = math.sqrt(1 - own_std * own_std) * normal(history, joints.size)

    for j in range(joints.size):
        joint, lives = joints[j], branch(history, j)
        stream, index, separates, key_base = branch(lives, 0), joint["start"], joint["separates"], joint["key_base"]
        first_method, year, repair_count = joint["present_methods"], 0.0, 0
        looks, spent, days, discounted_days = 0, 0.0, 0.0, 0.0
        if joint["slices"]:
            cracks.draw_present(crack, joint, tables, stream, level)
        else:
            cracks.draw_stress(crack, joint, tables, stream, shared, own_std)
            cracks.draw_wall(crack, joint, tables, stream)
            cracks.draw_material(crack, joint, tables, stream)
            cracks.draw_flaw(crack, joint, tables, stream, 0.0)

        while True:  # One turn for each crack.
            if not separates:
                cracks.step_through(crack, joint, tables, dates, keys)
            if j == system["traced"]:
                trace[traced] = crack
                traced += 1
            born, fails, first_key, rate, failed_key = (
                crack["born"],
                crack["fails"],
                crack["key"],
                crack["rate"],
                crack["failed_key"],
            )
            # The crack is found once the hazards −ln(1 − PoD) of its inspections add up to an exponential variable.
            draws, repair, depth, date, discount = cracks.DETECTION, -1, 0.0, 0, 0.0
            unseen = -math.log(uniform(stream, draws)) if index >= 0 else 0.0
            while index >= 0:
                state = states[np.uint64(index)]
                year, date, discount = state["year"], state["date"], state["discount"]
                if year >= end:
                    break
                busy[np.uint64(date)] = discount
                key = max(first_key - rate * (year - born) if separates else keys[date], failed_key)
                found = False
                if state["method"] >= 0:
                    method = methods[np.uint64(first_method + state["method"])]
                    looks += 1
                    spent += discount * method["cost"]
                    days += method["days"]
                    discounted_days += discount * method["days"]
                    if year >= fails and not system["failed_like_critical"]:
                        unseen -= method["failed_hazard"]
                    else:
                        unseen -= cracks.at_key(tables, method["hazards"] - key_base, key)
                    found = unseen < 0.0 or key <= method["sure_key"]
                if not found and state["repair"] < 0:
                    index = state["following"]
                    continue

                draws += 1
                unseen = -math.log(uniform(stream, draws))
                depth = cracks.at_key(tables, joint["depths"] - key_base, key)
                repair = state["repair_if_found"] if found else state["repair"]
                if found and year < fails:
                    critical = crack["wall"] - crack["lost"] - crack["ground_off"]
                    if depth - crack["ground_off"] < max(joint["above_mm"], joint["above_critical_share"] * critical):
                        repair = -1
                if repair >= 0:
                    break
                index = state["following_if_found"]

            until = year if repair >= 0 else last
            if fails <= until:
                _note_failure(system, joint, crack, until, totals, counts)
                outages[outage_count, 0], outages[outage_count, 2] = fails, j
                outages[outage_count, 1] = year if repair >= 0 else math.inf
                outage_count += 1
            if repair < 0:
                break

            made = repairs[joint["repairs"] + repair]
            if made["kind"] == layout.GRIND:
                crack["lost"] += depth + made["margin"]
                if year >= fails or crack["lost"] > made["limit"]:
                    repair = joint["deep_repair"]
                    made = repairs[joint["repairs"] + repair]
            totals[layout.REPAIRING] += discount * made["cost"]
            days += made["days"]
            discounted_days += discount * made["days"]
            repair_count += 1
            stream, first_method = branch(lives, repair_count), joint["methods"]
            cracks.renew(crack, joint, made, tables, stream, shared, own_std)
            cracks.draw_flaw(crack, joint, tables, stream, year)
            index = renewed[joint["renewed"] + repair * dates.size + date]

        counts[joint["group"], layout.INSPECTIONS] += looks
        counts[joint["group"], layout.REPAIRS] += repair_count
        totals[layout.INSPECTION] += spent
        totals[layout.DOWNTIME] += discounted_days
        totals[layout.DAYS] += days
    if system["traced"] >= 0:
        trace[traced]["born"] = math.nan
    return outage_count


@kernel
def _system_failure(outages: Array, count: int, fatal: int) -> float:
    """Return the first time at which `fatal` welds are failed together."""
    first = math.inf
    for i in range(count if count >= fatal else 0):
        time, together = outages[i, 0], 0
        if time < first:
            for k in range(count):
                together += outages[k, 0] <= time < outages[k, 1]
            if together >= fatal:
                first = time
    return first


@kernel
def _close(system: Record, totals: Array, busy: Array, failed_at: float) -> None:
    """Add what the history as a whole pays, and turn the discounted days of downtime into money."""
    for discount in busy:
        if discount > 0.0:
            totals[layout.CAMPAIGNS] += 1
            totals[layout.CAMPAIGN] += discount * system["campaign_cost"]
            totals[layout.DOWNTIME] += discount * system["campaign_days"]
            totals[layout.DAYS] += system["campaign_days"]
    if failed_at < math.inf:
        discount = math.exp(system["ln_discount"] * failed_at)
        totals[layout.FAILURE] = discount * system["failure_cost"]
        totals[layout.DOWNTIME] += discount * system["failure_days"]
        totals[layout.DAYS] += system["failure_days"]
    totals[layout.DOWNTIME] *= system["day_cost"]
    for kind in range(layout.TOTAL):
        totals[layout.TOTAL] += totals[kind]


@kernel
def run_histories(
    systems: Records,
    joints: Records,
    methods: Records,
    repairs: Records,
    tables: Array,
    states: Records,
    renewed: Indices,
    dates: Array,
    scratch: Scratch,
    sums: Sums,
    root: Stream,
    first: int,
    count: int,
) -> float:
    """Add `count` histories to `sums`, and return when the system failed in the last."""
    system, totals, counts, busy, outages = systems[0], scratch.totals, scratch.counts, scratch.busy, scratch.outages
    total_sums, count_sums, failures, histories = sums
    end = math.inf
    for number in range(first, first + count):
        history, end, outage_count = branch(root, number), math.inf, 0
        for _ in range(2):
            totals.fill(0.0)
            counts.fill(0.0)
            busy.fill(0.0)
            outage_count = _follow(
                system, joints, methods, repairs, tables, states, renewed, dates, scratch, history, end
            )
            end = min(end, _system_failure(outages, outage_count, system["fatal_failures"]))
            if end == math.inf or end < 0.0:
                break
        if end < 0.0:  # The structure stands today, so this draw from the posterior is ruled out.
            continue

        _close(system, totals, busy, end)
        histories[0] += 1
        for kind in range(layout.TOTALS):
            total_sums[0, kind] += totals[kind]
            total_sums[1, kind] += totals[kind] ** 2
        for group in range(counts.shape[0]):
            for kind in range(layout.COUNTS):
                count_sums[0, group, kind] += counts[group, kind]
                count_sums[1, group, kind] += counts[group, kind] ** 2
        for i in range(outage_count):
            if i == 0 or outages[i, 2] != outages[i - 1, 2]:
                failures[joints[int(outages[i, 2])]["group"], max(math.ceil(outages[i, 0]), 0)] += 1
        if end < math.inf:
            failures[counts.shape[0], math.ceil(end)] += 1
    return end
