"""Whether a finding is within the acceptance limits of the design basis."""

from typing import NamedTuple

from analysis.planning.basis import DesignBasis
from analysis.planning.findings import EVENTS, MEASURES, UNITS, FindingKind, Flooded, SurveyFinding


class Breach(NamedTuple):
    #: Orders the readings of one kind: the more, the worse.
    excess: float
    words: str


def allowance_mm(nominal_mm: float, basis: DesignBasis) -> float:
    return min(basis.wall_loss.allowance_mm, basis.wall_loss.allowance_share * nominal_mm)


def limits_of(kind: FindingKind, nominal_mm: float, basis: DesignBasis) -> tuple[float | None, float | None]:
    """Return the least and the greatest acceptable reading. `nominal_mm` matters only to a wall thickness."""
    if kind is FindingKind.WALL_THICKNESS:
        return round(nominal_mm - allowance_mm(nominal_mm, basis), 6), None
    if kind is FindingKind.CP_POTENTIAL:
        return basis.protection.most_negative_mv, basis.protection.least_negative_mv
    damage = basis.damage
    return None, {
        FindingKind.DENT: damage.dent_mm,
        FindingKind.BOW: damage.bow_mm,
        FindingKind.MARINE_GROWTH: damage.marine_growth_mm,
        FindingKind.SCOUR: damage.scour_m,
        FindingKind.ANODE_WASTAGE: damage.anode_wastage_percent,
    }.get(kind)


def breach_of(finding: SurveyFinding, nominal_mm: float, basis: DesignBasis) -> Breach | None:
    """Return how a finding is outside its limits, if it is. A reading at a limit is within it."""
    if finding.repair:
        return None
    if finding.kind in EVENTS:
        return Breach(1.0, "which calls for a special inspection")
    if finding.result is Flooded.FLOODED:
        return Breach(1.0, "so a wall is breached")
    least, greatest = limits_of(finding.kind, nominal_mm, basis)
    for limit, sign, side in ((least, -1, "below"), (greatest, 1, "above")):
        if limit is not None and (excess := sign * (finding.value - limit)) > 0:
            if finding.kind is FindingKind.CP_POTENTIAL:
                side = "less negative than" if sign > 0 else "more negative than"
            return Breach(excess, f"{side} the limit of {limit:g} {UNITS[MEASURES[finding.kind]]}")
    return None


def is_unprotected(finding: SurveyFinding, basis: DesignBasis) -> bool:
    return finding.potential_mv is not None and finding.potential_mv > basis.protection.least_negative_mv
