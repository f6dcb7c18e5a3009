"""How things are measured and shown."""

import gc
import operator
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROUNDS = 25


def cpu_each(work, count):
    """The CPU seconds of this process for each of the `count` things that `work` does.

    The collector stays on, and the young garbage that `work` leaves is collected on its time.
    """
    gc.collect()
    start = time.process_time()
    work()
    gc.collect(1)
    return (time.process_time() - start) / count


def calls(call, count):
    def work():
        for _ in range(count):
            call()

    return lambda: cpu_each(work, count)


def in_turn(samplers, rounds=ROUNDS, warm=True):
    """Each sampler's figures from rounds in which all take turns, after one round to warm up."""
    taken = [{name: sample() for name, sample in samplers.items()} for _ in range(rounds + warm)]
    return {name: [round[name] for round in taken[warm:]] for name in samplers}


def in_new_process(code):
    """The number that `code` prints. It runs on the installed package, not the checkout."""
    path = f"import sys; sys.path.append({str(Path(__file__).parents[2])!r})\n"
    command = [sys.executable, "-I", "-W", "ignore", "-c", path + code]
    return float(subprocess.check_output(command, timeout=600))


def row(work, peer, ours, theirs, unit, goal=None):
    scale = {"s": 1, "µs": 1e6, "ms": 1e3, "MiB": 2**-20}[unit]
    # The ratio is taken within each round, since a shared machine changes speed between rounds.
    ratio = statistics.median(map(operator.truediv, ours, theirs))
    ours, theirs = statistics.median(ours), statistics.median(theirs)
    verdict = "" if goal is None else f"{goal} {'met' if ratio <= goal else 'MISSED'}"
    shown = [f"{figure * scale:,.{1 + (unit == 's')}f} {unit}" for figure in (ours, theirs)]
    figures = f"{shown[0]} | {shown[1]} | {ratio:.3f}"
    print(f"| {work} | {peer} | {figures} | {verdict} |", flush=True)
