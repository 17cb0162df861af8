"""Log an inspection or a repair, and say what moved."""

import argparse

from django.utils import timezone

from integrity.commands.common import add_fields, add_user_argument, fields_in, settle, user_in
from integrity.commands.text import show
from integrity.findings.models import RECORDS
from integrity.findings.operations import log
from integrity.register.operations import find_hot_spot, find_platform


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True)
    for model in RECORDS.values():
        sub = kinds.add_parser(str(model._meta.model_name), help="the date is today's unless it is given")
        sub.set_defaults(model=model)
        sub.add_argument("tag", metavar="TAG")
        sub.add_argument("--platform", metavar="NAME", help="needed if several have the tag")
        add_fields(sub, model.record_type, "tag", "accepted")
        add_user_argument(sub)


def run(args: argparse.Namespace) -> None:
    spot = find_hot_spot(args.tag, find_platform(args.platform) if args.platform else None)
    row = log(args.model, spot, {"date": timezone.localdate()} | fields_in(args), user_in(args))
    show(f"Logged {args.kind} {row.pk} at {spot}: {row}.")
    settle(spot.platform)
