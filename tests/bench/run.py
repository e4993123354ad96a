"""Measures fieldtap beside its peers in one run, and prints the table of docs/performance.md."""
import argparse
import subprocess
import sys
from pathlib import Path

import foreign_files
import real_time
import restarts
import serving
from decoding import DecodingBench

ROOT = Path(__file__).resolve().parents[2]


def parts_of(build, scale):
    fieldtap, programs, loads = build / "bin/fieldtap", build / "tests", build / "loads"
    loads.mkdir(exist_ok=True)
    decoding = DecodingBench(fieldtap, programs / "libpcap_peer", loads, scale)
    return {"tshark": decoding.beside_tshark,
            "check": decoding.beside_bare_read,
            "streams": decoding.streams,
            "memory": decoding.memory,
            "logs": lambda: foreign_files.logs(decoding),
            "lists": lambda: foreign_files.register_lists(fieldtap, loads),
            "diff": decoding.diff_memory,
            "devices": decoding.many_devices,
            "start": lambda: decoding.start_up(ROOT / "samples/all-protocols.pcapng"),
            "server": lambda: serving.modbus_server(fieldtap, programs / "libmodbus_peer", scale),
            "timing": lambda: real_time.timing(programs),
            "window": lambda: real_time.window(programs, scale),
            "capture": lambda: real_time.capture(fieldtap),
            "soak": lambda: real_time.soak(programs),
            "restarts": lambda: restarts.measure(fieldtap)}


def first_line(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.partition("\n")[0]


def main():
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help="only these: tshark, check, streams, memory, logs, lists, diff, "
                                                 "devices, start, server, timing, window, capture, soak, restarts")
    parser.add_argument("--scale", type=float, default=1, help="of the loads; 0.1 is a quick look")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    arguments = parser.parse_args()
    parts = parts_of(arguments.build.resolve(), arguments.scale)
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")

    for command in (["grep", "-m1", "model name", "/proc/cpuinfo"], ["nproc"], ["uname", "-sr"], ["c++", "--version"],
                    ["tshark", "--version"], ["tcpdump", "--version"]):
        print(first_line(*command), file=sys.stderr)
    print("| work | result | target |\n|---|---|---|")
    for name in arguments.parts or parts:
        for row in parts[name]():
            missed = ": **missed**" if row.met is False else ""
            print(f"| {row.work} | {row.result} | {row.target}{missed} |", flush=True)


if __name__ == "__main__":
    main()
