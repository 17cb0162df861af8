"""Search for a platform's cheapest safe policy, adopt a study's result, or show or drop the adopted policy."""

import argparse
from typing import Any

from django.db.models import Q

from analysis.errors import ConvergenceError
from analysis.studies import report_of
from integrity.accounts.operations import find_user
from integrity.assessments.models import Study
from integrity.commands.analyse import report_text
from integrity.commands.common import add_user_argument, by_id, pair, settle, user_in
from integrity.commands.text import paragraph, show, warn
from integrity.jobs.runner import run_here
from integrity.planning import scenarios
from integrity.register.operations import find_platform


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("platform", metavar="PLATFORM")
    cost = "such as campaign=4e5 or repair.weld=2e5; may be repeated, and is remembered"
    parser.add_argument("--cost", action="append", default=[], type=pair, metavar="NAME=VALUE", help=cost)
    parser.add_argument("--interval-years", type=float, metavar="N", help="of the practice to compare with (default 5)")
    add_user_argument(parser)


def options_in(args: argparse.Namespace) -> dict[str, Any]:
    return {"costs": dict(args.cost), "interval_years": args.interval_years}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(dest="verb", required=True)
    search = verbs.add_parser("search", help="search, and change nothing")
    add_study_arguments(search)
    search.add_argument("--methods", nargs="+", metavar="METHOD", help="those that may be used (default: all)")
    search.add_argument("--first-campaign", metavar="DATE")
    search.add_argument("--effort", type=float, metavar="X", help="scales the search's work (default 1)")
    adopt = verbs.add_parser("adopt", help="adopt a policy or a what-if, by its study's id")
    adopt.add_argument("study", type=int, metavar="STUDY")
    add_user_argument(adopt, required=True)
    for verb in ("show", "drop"):
        verbs.add_parser(verb, help=f"{verb} the adopted policy").add_argument("platform", metavar="PLATFORM")
    add_user_argument(verbs.choices["drop"])


def show_when_done(study: Study) -> None:
    run_here(Q(pk=study.job_id))
    study = Study.objects.get(pk=study.pk)
    if study.result is None:
        raise ConvergenceError(study.job.message if study.job else "the study gave no result")
    show(report_text(report_of(study.result)))
    warn(study.result["warnings"])
    if study.can_be_adopted:
        show(f"\nNothing has changed. To adopt it: weldwatch policy adopt {study.pk} --user NAME")


def run(args: argparse.Namespace) -> None:
    if args.verb == "adopt":
        study = scenarios.adopt(by_id(Study, args.study), find_user(args.user))
        show(f"Adopted: {study}.")
        return settle(find_platform(str(study.platform)))
    platform = find_platform(args.platform)
    if args.verb == "search":
        more = {name: getattr(args, name) for name in ("methods", "first_campaign", "effort")}
        return show_when_done(scenarios.start_search(platform, options_in(args) | more, user_in(args)))
    if args.verb == "drop":
        settle(scenarios.drop_policy(platform, user_in(args)))
        return show("The policy is dropped.")
    return show(
        paragraph(platform.policy["words"]) if platform.policy else "None is adopted: work is done when it falls due."
    )
