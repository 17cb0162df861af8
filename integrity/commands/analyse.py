"""Run one study from a JSON file, with no database."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from integrity.commands.text import format_table, paragraph, show, warn

if TYPE_CHECKING:
    from analysis.studies.base import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.json", help="a JSON object whose 'analysis' names its kind")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")


def run(args: argparse.Namespace) -> None:
    from integrity.tables.files import naming, read_file
    from integrity.tables.strict_json import read_json

    with naming(args.study):
        study, warnings = read_json(read_file(args.study))
        warn(f"{args.study}: {warning}" for warning in warnings)
        # Only now, so that a mistyped file is refused without waiting for numba.
        from analysis.studies import report_of, run_study

        result = run_study(study)
    show(json.dumps(result, indent=2, allow_nan=False) if args.json else report_text(report_of(result)))
    warn(result.get("warnings", ()))


def report_text(report: "Report") -> str:
    tables = [f"{table.title}\n{format_table(table.columns, table.rows)}".lstrip("\n") for table in report.tables]
    return "\n\n".join([*map(paragraph, report.paragraphs), *tables])
