"""The Dramatiq actors, and the threads that run them and the tick. Embedded and distributed modes share them."""

import contextlib
import threading
from collections.abc import Iterator

import dramatiq
from django.conf import settings
from django.db import connection

from integrity.jobs import runner
from integrity.jobs.broker import broker_at, has_workers, queue_name
from integrity.jobs.kinds import KINDS, THREADS
from integrity.jobs.tick import tick

_TICK_SECONDS = 1.0
#: Short of the 30 minutes after which RabbitMQ delivers a message again.
_TIME_LIMIT_MS = 25 * 60 * 1000


def _act(job_id: int) -> None:
    runner.run_job(job_id)


def _worker(queue: str, threads: int) -> dramatiq.Worker:
    name = queue_name(queue)
    broker = broker_at(settings.BROKER_URL, name)
    for kind in KINDS.values():
        if kind.queue == queue:
            dramatiq.actor(actor_name=kind.name, queue_name=name, broker=broker, time_limit=_TIME_LIMIT_MS)(_act)
    broker.emit_after("process_boot")  # Time limits are off until this is said.
    return dramatiq.Worker(broker, worker_threads=threads, worker_timeout=250)


def _keep_ticking() -> None:
    tick()
    while not runner.stopping.wait(_TICK_SECONDS):
        tick()
    connection.close()


@contextlib.contextmanager
def working() -> Iterator[None]:
    """Run the workers and the tick in the background. On leaving, unfinished jobs go back to the queue."""
    workers = [_worker(queue, threads) for queue, threads in THREADS.items()]
    clock = threading.Thread(target=_keep_ticking, name="tick", daemon=True)
    has_workers.set()
    for worker in workers:
        worker.start()
    clock.start()
    try:
        yield
    finally:
        runner.stopping.set()
        has_workers.clear()
        clock.join()
        for worker in workers:
            worker.stop(timeout=10_000)
            worker.broker.close()
        broker_at.cache_clear()
        runner.stopping.clear()
