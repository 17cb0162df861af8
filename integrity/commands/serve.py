"""Run the pages, the API, the workers and the clock in one process, on loopback."""

import argparse

from django.conf import settings

from integrity import server
from integrity.accounts.models import User

add_arguments = server.add_port_argument


def run(args: argparse.Namespace) -> None:
    listener = server.listening(args.port)
    lines = [f"Weldwatch is at {server.address_of(listener)}", f"Data folder: {settings.DATA_DIR}"]
    if not User.objects.exists():
        lines.append("There are no logins yet. Create one with: weldwatch user add NAME --role engineer")
    server.serve(listener, "\n".join(lines))
