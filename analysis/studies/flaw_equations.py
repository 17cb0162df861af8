"""The equations behind one flaw assessment, each with where it came from."""

from analysis.studies.base import Result, Table

_NEWMAN_RAJU = "Newman and Raju, from secondary sources"
_SECONDARY = "BS 7910, from a secondary source"
_RECALLED = "Recalled, NOT CONFIRMED"
_OWN = "Weldwatch's own rule"

_INTENSITY = {
    "surface": [["K", "√(πa)·fw·(Mkm·Mm·Pm + Mkb·Mb·Pb); fw = √sec(πc/W·√(a/B))", _NEWMAN_RAJU]],
    "embedded": [
        ["K", "√(πa)·fw·Mm·σ; fw = √sec(πc/W·√(a/(a + p)))", _NEWMAN_RAJU],
        ["σ", "The largest stress on the flaw's faces", _OWN],
    ],
    "through": [
        ["K", "√(πc)·√sec(πc/W)·σ", _SECONDARY],
        ["σ", "The largest stress across the wall", _OWN],
    ],
}
_REFERENCE = {
    "surface": "(P + √(P² + 9Pm²(1 − α)²))/(3(1 − α)²); P = Pb, + 3Pm·α if pinned",
    "embedded": "(P + √(P² + 9Pm²D))/(3D); D = (1 − α)² + 4pα/B; P = Pb + 3Pm·α",
    "through": "(Pb + √(Pb² + 9Pm²))/(3(1 − 2c/W))",
}
_RESIDUAL = {
    "as_welded": ["σy", _SECONDARY],
    "as_welded_relaxed": ["σy·min(1, 1.4 − σref/σf); σf = (σy + σu)/2", _RECALLED],
    "heat_treated_across": ["0.2σy", _RECALLED],
    "heat_treated_along": ["0.3σy", _RECALLED],
    "none": ["0", "As given"],
}
_PLASTICITY = {
    "rho": "(Kp + Ks)/Kmat + ρ; ρ = 0.1χ^0.714 − 0.007χ² + 0.00003χ⁵, tapered",
    "v": "(Kp + V·Ks)/Kmat; V = min(1 + 0.2Lr + 0.02χ(1 + 2Lr), 3.1 − 2Lr)",
}


def _line(steel: Result) -> list[list[str]]:
    if "stress_strain" in steel:
        return [["f, Option 2", "1/√(r + Lr²/(2r)); r = E·ε/(Lr·σy), on the true curve", _SECONDARY]]
    below = "(0.3 + 0.7·exp(−μ·Lr⁶))/√(1 + Lr²/2); μ = min(0.001E/σy, 0.6)"
    if steel["yield_plateau"]:
        below = "1/√(1 + Lr²/2); f(1) = 1/√(λ + 1/(2λ)); λ = 1 + E·Δε/σy"
    return [
        ["f, Option 1", below, _SECONDARY],
        ["f beyond 1", "f(1)·Lr^((N − 1)/(2N)); N = 0.3(1 − σy/σu)", _SECONDARY],
    ]


def equations(inputs: Result) -> Table:
    kind = inputs["flaw"]["kind"]
    rows = list(_INTENSITY[kind])
    if kind == "surface" and "attachment_length_mm" in inputs["plate"]:
        rows.append(["Mk", "max(1, v·(z/B)^w); z = a, or 0.15 mm at the surface", "Maddox, from the JCSS model code"])
    if fracture := inputs.get("fracture"):
        if "profile" in fracture["primary"] or "profile" in fracture.get("secondary", {}):
            rows.append(["Profile", "Equal force and moment for Lr; a bound over the flaw for K", _OWN])
        rows.append(["σref", _REFERENCE[kind], _SECONDARY])
        if kind != "through":
            rows.append(["α", "(depth/B)·c/min(c + B, W/2)", _SECONDARY])
        rows += [
            ["Lr", "σref/σy, below (σy + σu)/(2σy)", _SECONDARY],
            ["Residual", *_RESIDUAL[fracture["residual"]]],
            ["Kr", _PLASTICITY[fracture["plasticity"]], _SECONDARY],
            *_line(fracture["steel"]),
        ]
    if fatigue := inputs.get("fatigue"):
        law = "The lower of two lines C·ΔK^m" if "lower_stage" in fatigue else "C·ΔK^m"
        rows.append(["da/dN, dc/dN", f"{law}, for each cycle above the threshold", "Paris; constants as given"])
    return Table("Equations (none has been checked against the standard's text)", ["", "Equation", "Source"], rows)
