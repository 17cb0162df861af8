"""The plots of a flaw assessment."""

from typing import Literal

from analysis.studies.base import Line, Plot, Result

CRITERIA = {"fracture": "Fracture alone", "fatigue": "Fatigue alone", "combined": "Fatigue and fracture"}
_FITS: dict[str, tuple[str, Literal["solid", "dash", "dot"]]] = {
    "exact": ("Limit state", "solid"),
    "form": ("FORM", "dash"),
    "sorm": ("SORM", "dot"),
}


def _size(name: str, size: Result) -> Line:
    return Line(name, [size["length_mm"]], [size["depth_mm"]], "markers")


def _diagram(fracture: Result, growth: Result | None) -> Plot:
    diagram = fracture["diagram"]
    lines = [Line(f"Option {diagram['option']}", diagram["lr"], diagram["kr"])]
    lines += [Line(f"Now: {name}", [fracture["lr"]], [tip["kr"]], "markers") for name, tip in fracture["tips"].items()]
    if growth:
        lines.append(Line("As it grows", growth["track"]["lr"], growth["track"]["kr"], "dash"))
    return Plot("Failure assessment diagram", "Load ratio Lr", "Fracture ratio Kr", lines)


def _limit_state(criterion: str, found: Result, variables: Result) -> Plot:
    curves = ((_FITS[name], curve) for name, curve in found["curves"].items() if curve["length_mm"])
    lines = [Line(name, curve["length_mm"], curve["depth_mm"], style) for (name, style), curve in curves]
    lines.append(_size("Median flaw", {name: variable["median"] for name, variable in variables.items()}))
    if found["form"]:
        lines.append(_size("Design point", found["form"]["design_point"]))
    return Plot(f"Limit state: {CRITERIA[criterion].lower()}", "Length, mm", "Depth, mm", lines)


def plots(result: Result) -> list[Plot]:
    flaw, growth = result["inputs"]["flaw"], result.get("combined") or result.get("fatigue")
    drawn = [_diagram(result["fracture"], result.get("combined"))] if "fracture" in result else []
    if growth and len((track := growth["track"])["year"]) > 1:
        sizes = [("Depth", "depth_mm")] if "depth_mm" in flaw else []
        lines = [Line(name, track["year"], track[key]) for name, key in (*sizes, ("Length", "length_mm"))]
        drawn.append(Plot("Growth", "Years from now", "Size, mm", lines, log_y=True))
    if "depth_mm" in flaw:
        curves = {
            CRITERIA[name]: result["tolerable"][name]["curve"] for name in CRITERIA if name in result["tolerable"]
        }
        lines = [Line(name, curve["length_mm"], curve["depth_mm"]) for name, curve in curves.items()]
        if growth:
            lines.append(Line("As it grows", growth["track"]["length_mm"], growth["track"]["depth_mm"], "dash"))
        drawn.append(
            Plot("Largest tolerable flaws", "Length, mm", "Depth, mm", [*lines, _size("Now", flaw)], log_x=True)
        )
    for criterion in CRITERIA:
        if (found := result.get("probability", {}).get(criterion)) and found["curves"]:
            drawn.append(_limit_state(criterion, found, result["variables"]))
    return drawn
