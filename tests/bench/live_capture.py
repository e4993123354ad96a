#!/usr/bin/python3
"""Offers `fieldtap capture` traffic at full bus speed, and counts what is missing from its file.

usage: live_capture.py [--seconds N] [PROGRAM]
"""
import argparse
import ctypes
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "interop"))
import harness
import kernel_can

CAN_RATE = 20_000
# 1 Mbaud at 8N1 is 100,000 bytes a second.
TELEGRAM_RATE, TELEGRAM_SIZE = 10_000, 10
BURSTS_A_SECOND = 500
LONGEST_CATCH_UP = 0.015
RESULT_MARK = "result="


@dataclass
class Result:
    link: str
    unit: str
    sent: int
    rate: float
    lost: int


def payload(number: int, size: int) -> bytes:
    return number.to_bytes(size, "big")


def telegrams(numbers: range) -> bytes:
    return b"".join(payload(number, TELEGRAM_SIZE) for number in numbers)


def offer(send: Callable[[range], object], rate: int, count: int) -> float:
    """Sends numbered items in small bursts, as a USB adapter delivers them, and returns the rate reached. Like a bus,
    it never waits for the receiver, and never runs much faster to make up for lost time."""
    burst = rate // BURSTS_A_SECOND
    start = due = time.monotonic()
    for first in range(0, count, burst):
        with suppress(BlockingIOError):
            send(range(first, min(first + burst, count)))
        now = time.monotonic()
        due = max(due + 1 / BURSTS_A_SECOND, now - LONGEST_CATCH_UP)
        if due > now:
            time.sleep(due - now)
    return count / (time.monotonic() - start)


class MessageHeader(ctypes.Structure):
    """struct mmsghdr"""

    class Inner(ctypes.Structure):
        _fields_ = [("name", ctypes.c_void_p), ("name_size", ctypes.c_uint),
                    ("vectors", ctypes.POINTER(ctypes.c_size_t)), ("vector_count", ctypes.c_size_t),
                    ("control", ctypes.c_void_p), ("control_size", ctypes.c_size_t), ("flags", ctypes.c_int)]

    _fields_ = [("inner", Inner), ("sent", ctypes.c_uint)]


def burst_sender(bus: socket.socket) -> Callable[[range], None]:
    """Sends CAN frames with one sendmmsg a burst: user-mode Linux cannot make 20,000 system calls a second."""
    frame, most = struct.Struct("=IB3x8s"), CAN_RATE // BURSTS_A_SECOND
    frames = ctypes.create_string_buffer(most * frame.size)
    headers = (MessageHeader * most)()
    for i, header in enumerate(headers):
        header.inner.vectors = (ctypes.c_size_t * 2)(ctypes.addressof(frames) + i * frame.size, frame.size)
        header.inner.vector_count = 1
    library = ctypes.CDLL(None)

    def send(numbers: range) -> None:
        for i, number in enumerate(numbers):
            frame.pack_into(frames, i * frame.size, 0x7E9, 8, payload(number, 8))
        if library.sendmmsg(bus.fileno(), headers, len(numbers), 0) != len(numbers):
            raise RuntimeError("the bus did not take a whole burst")

    return send


@contextmanager
def capturing(program: str, link: str, recorded: list[bytes]) -> Iterator[None]:
    """Runs a capture around the block, and then fills `recorded` with the data of its file's frames."""
    with tempfile.TemporaryDirectory(prefix="fieldtap-") as folder:
        path = f"{folder}/run.pcapng"
        capture = harness.Background([program, "capture", link, "-w", path])
        try:
            capture.wait_for("ready", "stderr")
            yield
        finally:
            status = capture.stop(signal.SIGINT)
        if status != 0:
            raise RuntimeError(capture.stderr)
        lines = subprocess.check_output([program, "decode", path, "--frames", "--format", "jsonl"]).splitlines()
        recorded.extend(bytes.fromhex(frame["data"]) for frame in map(json.loads, lines) if frame["kind"] != "status")


def missing(recorded: list[bytes], count: int, size: int) -> int:
    return len({payload(number, size) for number in range(count)} - set(recorded))


def measure_socketcan(program: str, seconds: float) -> Result:
    count, recorded = int(CAN_RATE * seconds), list[bytes]()
    with capturing(program, f"can:{kernel_can.BUS}", recorded), \
            socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW) as bus:
        bus.bind((kernel_can.BUS,))
        rate = offer(burst_sender(bus), CAN_RATE, count)
    return Result(f"SocketCAN, vcan on {os.environ[kernel_can.INSIDE]}", "frames", count, rate,
                  missing(recorded, count, 8))


def measure_socketcan_beside_bus(program: str, seconds: float) -> Result:
    status, output = kernel_can.run([sys.executable, "-B", os.path.abspath(__file__), f"--seconds={seconds}", program])
    if status != 0:
        raise RuntimeError(output)
    return Result(**json.loads(output.partition(RESULT_MARK)[2].splitlines()[0]))


def measure_slcan(program: str, seconds: float) -> Result:
    count, recorded = int(CAN_RATE * seconds), list[bytes]()
    with tempfile.TemporaryDirectory(prefix="fieldtap-") as folder, \
            capturing(program, f"slcan-pty:{folder}/bus", recorded):
        bus = os.open(f"{folder}/bus", os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK)
        os.write(bus, b"O\r")
        rate = offer(lambda burst: os.write(bus, b"".join(b"t7E98%016X\r" % no for no in burst)), CAN_RATE, count)
        os.close(bus)
    return Result("SLCAN, pseudo-terminal", "frames", count, rate, missing(recorded, count, 8))


def measure_serial(program: str, seconds: float) -> Result:
    count, recorded = int(TELEGRAM_RATE * seconds), list[bytes]()
    wire, port = os.openpty()
    os.set_blocking(wire, False)
    with capturing(program, f"serial:{os.ttyname(port)},1000000", recorded):
        rate = offer(lambda burst: os.write(wire, telegrams(burst)), TELEGRAM_RATE, count)
    os.close(wire)
    os.close(port)
    sent, stream = telegrams(range(count)), b"".join(recorded)
    if len(stream) >= len(sent) and stream != sent:
        raise RuntimeError("the recorded bytes are not those that were sent")
    return Result("serial at 1 Mbaud, pseudo-terminal", "bytes", len(sent), rate * TELEGRAM_SIZE,
                  len(sent) - len(stream))


def measure(program: str, seconds: float = 5) -> list[Result]:
    program = os.path.abspath(program)
    return [each(program, seconds) for each in (measure_socketcan_beside_bus, measure_slcan, measure_serial)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", default=harness.FIELDTAP)
    parser.add_argument("--seconds", type=float, default=5)
    arguments = parser.parse_args()
    if kernel_can.is_inside():
        print(RESULT_MARK + json.dumps(asdict(measure_socketcan(arguments.program, arguments.seconds))))
        return 0
    results = measure(arguments.program, arguments.seconds)
    print(f"{'link':38}{'sent':>16}{'a second':>10}{'lost':>8}")
    for result in results:
        print(f"{result.link:38}{result.sent:9,} {result.unit:6}{result.rate:10,.0f}{result.lost:8,}")
    return 1 if any(result.lost for result in results) else 0


if __name__ == "__main__":
    sys.exit(main())
