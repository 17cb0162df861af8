"""Load a backup into an empty database. Stop the service first."""

import argparse
from pathlib import Path

from integrity.backups import restore
from integrity.commands.text import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--replace", action="store_true", help="replace what the database holds, after saving it")


def run(args: argparse.Namespace) -> None:
    kept = restore(args.file, args.replace)
    show(f"Restored {args.file}." + (f" What it replaced is in {kept}." if kept else ""))
