"""Flows run side by side, in threads or in tasks."""

from __future__ import annotations

import queue
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import anyio

from .._calls.flow import Flow, Parallel
from .threads import Workers


def in_threads(step: Parallel, run: Callable[[Flow[Any]], Any], cancel: Callable[[], None]) -> None:
    """Run the jobs. A failure cancels the others and waits for them. Ctrl-C does not wait."""
    workers, unfinished = Workers(step.width), 0
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

    def on_finish(job: Future[Any]) -> None:
        finished.put(job)  # First, so that the caller sees the cause before what it causes.
        if job.exception():
            cancel()

    def collect(leaving: int) -> None:
        nonlocal unfinished
        while unfinished > leaving or not finished.empty():
            job = finished.get()
            unfinished -= 1
            step.on_result(job.result())

    try:
        while jobs := run(step.next_jobs()):
            for job in jobs:
                workers.submit(partial(run, job)).add_done_callback(on_finish)
                unfinished += 1
            collect(leaving=step.width - 1)
        collect(leaving=0)
    except BaseException as error:
        cancel()
        for _ in range(unfinished if isinstance(error, Exception) else 0):
            finished.get()
        raise
    finally:
        workers.close()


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

    async def wait_for_a_place() -> None:
        await free.acquire()
        while results:
            step.on_result(results.pop(0))

    async with anyio.create_task_group() as group:
        try:
            await wait_for_a_place()
            while jobs := await run(step.next_jobs()):
                for job in jobs:
                    group.start_soon(work, job)
                    await wait_for_a_place()
            for _ in range(step.width - 1):
                await wait_for_a_place()
        except Exception as error:
            failures.append(error)
            group.cancel_scope.cancel()
    if failures:
        raise failures[0]
