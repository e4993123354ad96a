"""Runs programs and times them."""
import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass


@dataclass
class Row:
    work: str
    result: str
    target: str
    met: bool | None = None


def run_once(command):
    """The wall time, with the output thrown away."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    if done.returncode != 0:
        raise RuntimeError(f"{command} ended with {done.returncode}: {done.stderr.decode()}")
    return time.perf_counter() - start


def medians_of(*commands, runs=9):
    """The commands take turns, so that a change in the machine's speed hits them all."""
    rounds = [[run_once(command) for command in commands] for _ in range(runs)]
    return [statistics.median(times) for times in zip(*rounds)]


def seconds_of(*command, runs=5):
    return medians_of(command, runs=runs)[0]


def peak_megabytes(*command, status=0):
    """GNU time starts the program, because a child of Python would inherit Python's own peak."""
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, command)], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True)
    if done.returncode != status:
        raise RuntimeError(f"{command} ended with {done.returncode}: {done.stderr}")
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def counters_of(program, *arguments, **environment):
    """The cases of a Google Benchmark program, by name."""
    done = subprocess.run([program, "--benchmark_format=json", *arguments], stdout=subprocess.PIPE, check=True,
                          env={**os.environ, **environment})
    cases = json.loads(done.stdout)["benchmarks"]
    for case in cases:
        if case.get("error_occurred"):
            raise RuntimeError(f"{case['name']}: {case['error_message']}")
    return {case["name"]: case for case in cases}
