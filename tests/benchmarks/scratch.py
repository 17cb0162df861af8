"""A throw-away database for a benchmark, holding an invented platform."""

import os
import resource
import sys
import tempfile
from contextlib import contextmanager

from tests.benchmarks.invented import END_OF_SERVICE, INSTALLED


@contextmanager
def empty_platform():
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"WELDWATCH_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "integrity.settings"}
        os.environ.pop("DATABASE_URL", None)
        import django

        django.setup()
        from integrity.database import opened
        from integrity.register.operations import add_platform
        from integrity.server import warm_up

        with opened():
            warm_up()
            yield add_platform({"name": "Invented", "installed": INSTALLED, "end_of_service": END_OF_SERVICE}, None)


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
