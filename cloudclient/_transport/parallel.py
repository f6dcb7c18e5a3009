"""Flows run side by side, in threads or in tasks."""

from __future__ import annotations

import queue
from collections.abc import Awaitable, Callable
from concurrent.futures import CancelledError, Future, wait
from functools import partial
from typing import Any

import anyio

from .._calls.flow import Flow, Parallel
from .threads import Workers


def in_threads(step: Parallel, run: Callable[[Flow[Any]], Any], cancel: Callable[[], None]) -> None:
    """Run the jobs. A failure cancels the others and waits for them. Ctrl-C does not wait."""
    workers, failures = Workers(step.width), list[BaseException]()
    unfinished: set[Future[Any]] = set()
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

    def on_finish(job: Future[Any]) -> None:
        if failure := job.exception():
            failures.append(failure)
            cancel()
        finished.put(job)

    def collect(leaving: int) -> None:
        while len(unfinished) > leaving or not finished.empty():
            unfinished.discard(job := finished.get())
            step.on_result(job.result())

    try:
        while jobs := run(step.next_jobs()):
            for job in jobs:
                unfinished.add(future := workers.submit(partial(run, job)))
                future.add_done_callback(on_finish)
            collect(leaving=step.width - 1)
        return collect(leaving=0)
    except BaseException as error:
        cancel()
        if isinstance(error, Exception):
            wait(unfinished)
        if not (isinstance(error, CancelledError) and failures):
            raise
    finally:
        workers.close()
    raise failures[0]  # It is what cancelled the rest.


async def in_tasks(step: Parallel, run: Callable[[Flow[Any]], Awaitable[Any]]) -> None:
    """Run the jobs. A failure cancels the others, and is raised as it is, in no group."""
    failures: list[Exception] = []
    free = anyio.Semaphore(step.width)
    results: list[Any] = []

    async def work(job: Flow[Any]) -> None:
        try:
            results.append(await run(job))
        except Exception as error:
            failures.append(error)
            group.cancel_scope.cancel()
        free.release()

    async def wait_for_a_worker() -> None:
        await free.acquire()
        while results:
            step.on_result(results.pop(0))

    async with anyio.create_task_group() as group:
        try:
            await wait_for_a_worker()
            while jobs := await run(step.next_jobs()):
                for job in jobs:
                    group.start_soon(work, job)
                    await wait_for_a_worker()
            for _ in range(step.width - 1):
                await wait_for_a_worker()
        except Exception as error:
            failures.append(error)
            group.cancel_scope.cancel()
    if failures:
        raise failures[0]
