"""Print a new API token, for `Authorization: Token ...`."""

import argparse

from analysis.wording import count_text
from integrity.accounts.operations import find_user, new_token, revoke_tokens


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username", metavar="USERNAME")
    parser.add_argument("--revoke", action="store_true", help="revoke all of the user's tokens instead")


def run(args: argparse.Namespace) -> None:
    user = find_user(args.username)
    print(f"Revoked {count_text(revoke_tokens(user), 'token')}." if args.revoke else new_token(user))
