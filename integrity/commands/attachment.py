"""Attach a photo or a report to a record, list what is attached, or write one to a file."""

import argparse
from pathlib import Path

from analysis.errors import InputError
from integrity.commands.common import add_user_argument, by_id, user_in
from integrity.commands.text import format_table, show
from integrity.findings import attachments
from integrity.findings.models import ATTACHABLE, Attachment
from integrity.tables.files import write_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(dest="verb", required=True)
    add, listing = verbs.add_parser("add", help=attachments.LIMITS), verbs.add_parser("list", help="of one record")
    get, withdraw = verbs.add_parser("get", help="write it to a file"), verbs.add_parser("withdraw", help="mark it so")
    for sub in (add, listing):
        sub.add_argument("kind", choices=ATTACHABLE)
        sub.add_argument("id", type=int, help="the record's")
    for sub in (get, withdraw):
        sub.add_argument("id", type=int, help="the attachment's")
    for sub in (add, get):
        sub.add_argument("file", type=Path, metavar="FILE")
    add.add_argument("--caption", default="")
    withdraw.add_argument("--reason", required=True)
    for sub in (add, withdraw):
        add_user_argument(sub)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(attachments.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None


def run(args: argparse.Namespace) -> None:
    if args.verb == "get":
        write_file(args.file, bytes(by_id(Attachment, args.id).content))
        return show(f"Wrote {args.file}.")
    if args.verb == "withdraw":
        return show(f"Withdrew {attachments.withdraw(by_id(Attachment, args.id), user_in(args), args.reason)}.")
    record = by_id(ATTACHABLE[args.kind], args.id)
    if args.verb == "add":
        row = attachments.attach(record, args.file.name, _read(args.file), args.caption, user_in(args))
        return show(f"Attachment {row.pk}, {row}, is kept with {args.kind} {record.pk}: {record}.")
    rows = [
        [str(row.pk), f"{row}{' (withdrawn)' * row.withdrawn}", f"{row.size:,}", row.caption]
        for row in record.attachments.defer("content")
    ]
    return show(format_table(["Id", "File", "Bytes", "Caption"], rows) if rows else "Nothing is attached.")
