"""A `limit_state` result as people read it."""

from analysis.studies.base import Line, Plot, Report, Result, Table
from analysis.wording import count_text

_METHODS = {
    "auto": "adaptive sampling",
    "form": "FORM",
    "sorm": "SORM",
    "plain": "plain sampling",
    "importance": "importance sampling",
    "directional": "directional sampling",
    "subset": "subset simulation",
}


def _pf_text(pf: float | None) -> str:
    """Three figures, at any size: here the probability itself is the answer, however small."""
    if pf is None:
        return "does not hold"
    return f"{pf:.3g}" if pf >= 0.01 else f"{pf:.2e}".replace("e-0", "e-")


def _summary(result: Result) -> str:
    pf, beta, method = _pf_text(result["pf"]), f"{result['beta']:.3f}", _METHODS[result["method"]]
    if result.get("is_bound"):
        return f"The probability of failure is below {pf}, by {method}. That is an upper bound, not an estimate."
    text = f"The probability of failure is {pf}, a reliability index of {beta}, by {method}."
    if "standard_error" in result:
        error, effort = result["standard_error"] / result["pf"], f"{result['evaluations']:,} evaluations"
        text += f" Its standard error is {error:.1%}, after {effort} with seed {result['seed']}."
    return text


def _row(name: str, part: Result) -> list[str]:
    if part.get("is_bound"):
        return [name, f"< {_pf_text(part['pf'])}", f"> {part['beta']:.3f}", "-"]
    error = f"{part['standard_error'] / part['pf']:.1%}" if "standard_error" in part else "-"
    return [name, _pf_text(part["pf"]), f"{part['beta']:.3f}", error]


def _methods(result: Result) -> Table:
    rows = [_row(_METHODS[result["method"]].capitalize(), result)] if "standard_error" in result else []
    if "check" in result:
        rows.append(_row("Adaptive sampling, as a check", result["check"]))
    if "form" in result:
        rows.append(_row("FORM", result["form"]))
    if second := result.get("sorm"):
        for name in ("breitung", "hohenbichler", "tvedt"):
            index = f"{second['beta']:.3f}" if name == second["formula"] else "-"
            rows.append([f"SORM, {name.capitalize()}", _pf_text(second[name]), index, "-"])
    return Table("By method", ["Method", "Probability", "Index", "Standard error"], rows)


def _variables(first: Result, names: list[str]) -> Table:
    def row(name: str) -> list[str]:
        sensitivity, factor = round(first["sensitivity"][name], 6), first["partial_factors"].get(name)
        role = "resistance" if sensitivity > 0 else "load" if sensitivity < 0 else "-"
        values = [f"{first[key][name]:.5g}" for key in ("design_point", "characteristic_values")]
        return [name, role, f"{first['importance'][name]:.1%}", *values, "-" if factor is None else f"{factor:.3f}"]

    columns = ["Variable", "Acts as", "Importance", "Design value", "Characteristic value", "Partial factor"]
    return Table("At the nearest design point", columns, [row(name) for name in names])


def limit_state_report(result: Result) -> Report:
    paragraphs, first = [_summary(result)], result.get("form")
    if not first:
        paragraphs.append("No design point was found, so there are no importance or partial factors.")
        return Report(paragraphs, [_methods(result)])
    if result["method"] != "form" and first["warnings"]:
        paragraphs.append(f"FORM is shown for comparison. Note that {'; and '.join(first['warnings'])}.")
    names = sorted(first["importance"], key=lambda name: -first["importance"][name])
    tables, points = [_methods(result), _variables(first, names)], first["design_points"]
    if len(points) > 1:
        rows = [["Index", *(f"{point['beta']:.3f}" for point in points)]]
        rows += [[name, *(f"{point['values'][name]:.4g}" for point in points)] for name in names]
        tables.append(
            Table(count_text(len(points), "design point"), ["", *(str(i + 1) for i in range(len(points)))], rows)
        )
    shares = Line("Importance", list(names), [first["importance"][name] for name in names], "markers")
    return Report(paragraphs, tables, [Plot("Importance at the nearest design point", "Variable", "Share", [shares])])
