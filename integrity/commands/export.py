"""Write a list to a CSV or xlsx file. Hot spots and records are written as an import reads them."""

import argparse
from pathlib import Path
from typing import Any

from django.db.models import QuerySet

from analysis.errors import InputError, Problem
from integrity.commands.common import pair
from integrity.commands.text import show
from integrity.overview.catalogue import LISTS
from integrity.register.operations import find_platform
from integrity.tables.files import write_file
from integrity.web.lists import sheet_file, sheet_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("list", choices=LISTS)
    parser.add_argument("file", type=Path, metavar="FILE", help="ending in .csv or .xlsx")
    add_filter_arguments(parser)


def add_filter_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--platform", metavar="NAME")
    where = "a filter, by the name that the list's page and API route use; may be repeated"
    parser.add_argument("--where", action="append", default=[], type=pair, metavar="FILTER=VALUE", help=where)


def matching(name: str, args: argparse.Namespace) -> QuerySet[Any]:
    listing = LISTS[name]
    given = dict(args.where) | ({"platform": find_platform(args.platform).pk} if args.platform else {})
    filters = listing.filters(given, listing.rows())
    problems = [
        Problem(key, f"is not one of {', '.join(filters.filters)}") for key in given if key not in filters.filters
    ]
    if problems := problems + [Problem(key, " ".join(errors)) for key, errors in filters.errors.items()]:
        raise InputError(problems=problems)
    found: QuerySet[Any] = filters.qs
    return found


def run(args: argparse.Namespace) -> None:
    if (form := args.file.suffix.lower().lstrip(".")) not in ("csv", "xlsx"):
        raise InputError("must end in .csv or .xlsx", str(args.file))
    listing, rows = LISTS[args.list], matching(args.list, args)
    write_file(args.file, sheet_file(sheet_of(listing, rows), listing.title, form))
    show(f"Wrote {rows.count():,} rows to {args.file}.")
