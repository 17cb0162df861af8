import os
import uuid

import pytest

from tests.support import skip_outside_ci


def service(name):
    return os.environ.get(name) or skip_outside_ci(f"{name} is not set")


@pytest.fixture
def postgres():
    """The URL of a new, empty database."""
    import psycopg

    url, name = service("TEST_POSTGRES_URL"), f"weldwatch_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        yield f"{url.rpartition('/')[0]}/{name}"
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["TEST_REDIS_URL", "TEST_AMQP_URL"])
def broker(request):
    return service(request.param)
