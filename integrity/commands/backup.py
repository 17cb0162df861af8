"""Write everything to one file. The service may keep running."""

import argparse
from pathlib import Path

from integrity.backups import back_up
from integrity.commands.text import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an earlier backup there is overwritten")
    parser.add_argument("--replace", action="store_true", help="overwrite any file, even from an empty database")


def run(args: argparse.Namespace) -> None:
    back_up(args.file, args.replace)
    show(f"Backed up to {args.file} ({args.file.stat().st_size / 1e6:,.1f} MB).")
