"""Flows run side by side, in threads or in tasks."""

from __future__ import annotations

import contextvars
from collections.abc import Awaitable, Callable
from typing import Any

import anyio

from .._calls.flow import Flow, Parallel


def in_threads(
    step: Parallel,
    run: Callable[[Flow[Any]], Any],
    run_job: Callable[[Flow[Any]], Any],
    stop_jobs: Callable[[], None],
) -> None:
    """Run the jobs. After a failure, wait for the requests that are in flight, and then raise."""
    from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

    running: set[Future[Any]] = set()
    more = True
    with ThreadPoolExecutor(step.width, "cloudclient-transfer") as pool:
        try:
            while more or running:
                if more and (more := bool(job := run(step.next_job()))):
                    running.add(pool.submit(contextvars.copy_context().run, run_job, job))
                has_room = more and len(running) < step.width
                done, running = wait(running, 0 if has_room else None, FIRST_COMPLETED)
                for future in done:
                    step.on_result(future.result())
        finally:
            stop_jobs()


async def in_tasks(step: Parallel, run: Callable[[Flow[Any]], Awaitable[Any]]) -> None:
    """Run the jobs. A failure cancels the others, and is raised as it is, in no group."""
    failures: list[Exception] = []
    room = anyio.Semaphore(step.width)
    results: list[Any] = []

    async def work(job: Flow[Any]) -> None:
        try:
            results.append(await run(job))
        except Exception as error:
            failures.append(error)
            group.cancel_scope.cancel()
        room.release()

    async def wait_for_room() -> None:
        await room.acquire()
        while results:
            step.on_result(results.pop(0))

    async with anyio.create_task_group() as group:
        try:
            await wait_for_room()
            while job := await run(step.next_job()):
                group.start_soon(work, job)
                await wait_for_room()
            for _ in range(step.width - 1):
                await wait_for_room()
        except Exception as error:
            failures.append(error)
            group.cancel_scope.cancel()
    if failures:
        raise failures[0]
