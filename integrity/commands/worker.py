"""Run the workers and the clock, without the pages."""

import argparse
import sys
import time

from django.conf import settings

from integrity.server import until_stopped


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> None:
    with until_stopped():
        source = "the broker" if settings.BROKER_URL else "the database, once a second"
        print(f"Taking jobs from {source}. Ctrl-C stops it.", file=sys.stderr, flush=True)
        while True:
            time.sleep(60)
