"""Add, change or list logins."""

import argparse
import sys

from integrity.accounts.models import Role, User
from integrity.accounts.operations import find_user, new_password, save_user
from integrity.commands.common import ask_password
from integrity.commands.text import format_table, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(dest="verb", required=True)
    verbs.add_parser("list", help="list the logins")
    for verb, summary in (("add", "create a login, and print its password"), ("set", "change a login")):
        sub = verbs.add_parser(verb, help=summary)
        sub.add_argument("name", metavar="NAME")
        sub.add_argument("--role", choices=Role.values, required=verb == "add")
        sub.add_argument("--full-name", help="as certificates print it")
        sub.add_argument("--email")
        sub.add_argument("--ask-password", action="store_true", help="read a password, rather than generate one")
    sub.add_argument("--new-password", action="store_true", help="generate and print another password")
    sub.add_argument("--active", action=argparse.BooleanOptionalAction, help="allow or bar the login and its tokens")


def run(args: argparse.Namespace) -> None:
    if args.verb == "list":
        users = User.objects.order_by("username")
        rows = [[u.username, u.role, u.get_full_name(), u.email, "yes" if u.is_active else "no"] for u in users]
        return show(format_table(["User", "Role", "Name", "Email", "Active"], rows))
    user = User(username=args.name) if args.verb == "add" else find_user(args.name)
    given = {
        "role": args.role,
        "first_name": args.full_name,
        "email": args.email,
        "is_active": vars(args).get("active"),
    }
    for name, value in given.items():
        if value is not None:
            setattr(user, name, value)
    generated = new_password() if not args.ask_password and (args.verb == "add" or args.new_password) else None
    if args.ask_password:
        save_user(user, ask_password() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n"))
    else:
        save_user(user, generated)
    return show(f"Saved {user.username} ({user.role})." + (f" Password: {generated}" if generated else ""))
