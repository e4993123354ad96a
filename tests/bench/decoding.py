"""Speed and memory of decode and check, beside tshark and a bare libpcap read."""
import json
import statistics
import subprocess
import time

import loads
from measuring import Row, medians_of, peak_megabytes, seconds_of


class DecodingBench:
    def __init__(self, fieldtap, bare_reader, folder, scale):
        self.fieldtap, self.bare_reader, self.folder, self.scale = fieldtap, bare_reader, folder, scale

    def load(self, name, count, write):
        """Writes a load once, and makes sure that it decodes whole, so that no speed comes from doing less."""
        count = int(count * self.scale)
        path = self.folder / f"{count}-{name}"
        if not path.exists():
            write(path.with_suffix(".part"), count)
            path.with_suffix(".part").rename(path)
        if "noise" not in name:
            checked = subprocess.run([self.fieldtap, "check", path, "--format", "json"], stdout=subprocess.PIPE)
            report = json.loads(checked.stdout)
            if report["errors"] or report["warnings"] or not report["messages"]:
                raise RuntimeError(f"{path}: {report['verdict']}")
        return path, count

    def modbus(self, count=1_000_000, connections=1):
        return self.load(f"modbus-{connections}.pcap", count, lambda path, n: loads.write_pcap(
            path, loads.ETHERNET, loads.modbus_tcp(connections), n, 500))

    def can(self, name, frames):
        return self.load(f"{name}.pcap", 2_000_000, lambda path, n: loads.write_pcap(
            path, loads.SOCKETCAN, loads.socketcan_packets(frames), n, 250))

    def canopen(self, nodes=1):
        return self.can(f"canopen-{nodes}", loads.canopen(nodes))

    def serial(self, name, stream):
        return self.load(f"{name}.pcap", 32_000_000, lambda path, n: loads.write_serial(path, stream, n))

    def beside_tshark(self):
        for work, (path, count), ours, theirs, target in [
                ("`decode` as text, Modbus/TCP", self.modbus(), [], [], 50),
                ("`decode` as text, CANopen", self.canopen(), [], ["-d", "can.subdissector,canopen"], 35),
                ("`decode --format jsonl`, Modbus/TCP", self.modbus(200_000), ["--format", "jsonl"], ["-T", "ek"], 40)]:
            rounds = [(seconds_of(self.fieldtap, "decode", path, *ours),
                       seconds_of("tshark", "-n", "-r", path, *theirs, runs=1)) for _ in range(1 if ours else 3)]
            seconds, their_seconds = (statistics.median(times) for times in zip(*rounds))
            ratio = their_seconds / seconds
            peer = "`tshark -T ek`" if ours else "tshark"
            yield Row(work, f"{ratio:.0f} times {peer} ({count / seconds / 1e6:.1f} M frames/s)", f"{target} times",
                      ratio >= target)

    def beside_bare_read(self):
        for name, (path, count) in [("Modbus/TCP", self.modbus()), ("CANopen", self.canopen()),
                                    ("LSE", self.can("lse", loads.lse()))]:
            seconds, bare = medians_of([self.fieldtap, "check", path], [self.bare_reader, path])
            ratio = seconds / bare
            yield Row(f"`check`, {name}", f"{ratio:.2f} times the bare read ({count / seconds / 1e6:.1f} M frames/s)",
                      "within 1.25 times", ratio <= 1.25)

    def streams(self):
        log, _ = self.load("lse.log", 2_000_000, lambda path, n: loads.write_log(
            path, loads.can_lines(loads.lse()), n, 250))
        rate = log.stat().st_size / seconds_of(self.fieldtap, "decode", log) / 1e6
        yield Row("`decode`, text log", f"{rate:.0f} MB/s", "100 MB/s", rate >= 100)
        noise, size = self.serial("noise", loads.noise_stream())
        for name, proto, stream in [("RTU", "modbus-rtu", loads.rtu_stream()),
                                    ("VIPpanel", "vippanel", loads.vippanel_stream())]:
            clean = seconds_of(self.fieldtap, "decode", self.serial(proto, stream)[0], runs=3)
            yield Row(f"`decode`, {name} stream", f"{size / clean / 1e6:.0f} MB/s of line bytes", "20 MB/s",
                      size / clean >= 20e6)
            pinned, detected = (seconds_of(self.fieldtap, "decode", noise, *flags, runs=2) / clean
                                for flags in (["--proto", proto], []))
            yield Row(f"pure noise, beside {name}",
                      f"{pinned:.1f} times the time when pinned, {detected:.1f} detecting",
                      "within 5 times", max(pinned, detected) <= 5)

    def memory(self):
        for command in ("decode", "check"):
            short, long = (peak_megabytes(self.fieldtap, command, self.modbus(n)[0]) for n in (100_000, 1_000_000))
            yield Row(f"memory of `{command}`", f"{short:.1f} MB, and {long:.1f} MB at ten times the frames",
                      "under 32 MB, and flat", long < 32 and long < 1.05 * short)

    def diff_memory(self):
        def with_values(seed, count):
            return self.load(f"values-{seed}.pcap", count / self.scale, lambda path, n: loads.write_pcap(
                path, loads.ETHERNET, loads.modbus_tcp(1, loads.random_writes(seed)), n, 500))[0]

        # Nearly every message differs, and the first pair is just small enough to be compared.
        peaks = [peak_megabytes(self.fieldtap, "diff", with_values(1, count), with_values(2, count), status=status)
                 for count, status in ((1_200_000, 1), (2_000_000, 2))]
        result = "{:.0f} MB for 1.2 million messages that differ; {:.0f} MB when it refuses 2 million".format(*peaks)
        yield Row("memory of `diff`", result, "under 1 GB", max(peaks) < 1000)

    def many_devices(self):
        commands = ("decode", "check")
        for work, (one, _), (many, _) in [("10,000 TCP connections", self.modbus(), self.modbus(connections=10_000)),
                                          ("127 CANopen nodes", self.canopen(), self.canopen(127))]:
            times = medians_of(*([self.fieldtap, command, path] for command in commands for path in (many, one)))
            decode, check = times[0] / times[1], times[2] / times[3]
            megabytes = max(peak_megabytes(self.fieldtap, command, many) for command in commands)
            yield Row(work, f"`decode` {decode:.1f} and `check` {check:.1f} times the time for one; {megabytes:.0f} MB",
                      "within 2 times", max(decode, check) <= 2)

    def start_up(self, sample):
        def to_first_line():
            start = time.perf_counter()
            with subprocess.Popen([self.fieldtap, "decode", sample], stdout=subprocess.PIPE) as process:
                process.stdout.readline()
                return time.perf_counter() - start

        median = sorted(to_first_line() for _ in range(21))[10]
        yield Row("start to first line on a sample", f"{median * 1e3:.1f} ms", "under 20 ms", median < 0.02)
