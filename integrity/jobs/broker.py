"""The Dramatiq broker: in memory by default, or Redis or RabbitMQ. A message is only a job's id."""

import functools
import logging
import threading

import dramatiq
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import close_old_connections
from django.utils import timezone
from dramatiq.brokers.stub import StubBroker

from integrity.jobs.kinds import KINDS
from integrity.jobs.models import Job, State

logger = logging.getLogger(__name__)

#: Set while this process runs workers. Without them, nobody would read an in-memory broker.
has_workers = threading.Event()


class _FreshConnections(dramatiq.Middleware):
    """Without this, one dropped database connection would fail every later job on its thread."""

    def before_process_message(self, *args: object, **kwargs: object) -> None:
        close_old_connections()

    after_process_message = before_process_message


@functools.cache
def broker_at(url: str, queue: str) -> dramatiq.Broker:
    """Each queue has a broker object of its own, because Dramatiq allows one worker to each."""
    # There is no retry middleware: attempts are counted on the job's row.
    middleware = [dramatiq.middleware.TimeLimit(), _FreshConnections()]
    extra = "redis" if url.startswith("redis") else "rabbitmq"
    try:
        if not url:
            return StubBroker(middleware=middleware)
        if extra == "redis":
            from dramatiq.brokers.redis import RedisBroker

            return RedisBroker(url=url, namespace="weldwatch", middleware=middleware)  # type: ignore[no-untyped-call]
        from dramatiq.brokers.rabbitmq import RabbitmqBroker

        return RabbitmqBroker(url=url, confirm_delivery=True, middleware=middleware)
    except ImportError:
        raise ImproperlyConfigured(f"BROKER_URL: install weldwatch[{extra}] to use this broker") from None


def queue_name(queue: str) -> str:
    return f"weldwatch_{queue}"


def wake(job_id: int, kind: str) -> None:
    """Tell a worker of a job. If that fails, the tick will try again."""
    if not (settings.BROKER_URL or has_workers.is_set()):
        return
    queue = queue_name(KINDS[kind].queue)
    try:
        Job.objects.filter(pk=job_id, state=State.QUEUED).update(sent_at=timezone.now())
        broker = broker_at(settings.BROKER_URL, queue)
        broker.declare_queue(queue)
        broker.enqueue(dramatiq.Message(queue_name=queue, actor_name=kind, args=(job_id,), kwargs={}, options={}))
    except Exception as error:
        logger.warning("Job %s could not be sent to the broker, and waits in the database: %s", job_id, error)
