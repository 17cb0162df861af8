"""Opening the database for a command, and bringing it up to date."""

import contextlib
from collections.abc import Iterator

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections
from django.db.migrations.executor import MigrationExecutor

from analysis.errors import InputError


def migrate(alias: str = DEFAULT_DB_ALIAS) -> None:
    """Apply any migrations that are missing. Data from a later release is refused."""
    executor = MigrationExecutor(connections[alias])
    loader = executor.loader
    if any(key[0] == "integrity" and key not in loader.disk_migrations for key in loader.applied_migrations):
        raise InputError("the data was stored by a later release of Weldwatch; upgrade to open it")
    if executor.migration_plan(loader.graph.leaf_nodes()):
        call_command("migrate", database=alias, verbosity=0, interactive=False, skip_checks=True)


@contextlib.contextmanager
def opened() -> Iterator[None]:
    try:
        # Two commands that start together must not both migrate.
        with (settings.DATA_DIR / "migrate.lock").open("wb") as lock:
            locks.lock(lock, locks.LOCK_EX)
            migrate()
    except DatabaseError as error:
        raise InputError(f"cannot open the database: {' '.join(str(error).split())}") from None
    try:
        yield
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from None
    finally:
        connections.close_all()
