"""A file is read, decoded and printed on separate threads, but with -w on one. Both must give the same output."""
import itertools
import random
import resource
import struct
import subprocess
import sys

import harness

sys.path.append(str(harness.ROOT / "tests/bench"))
import loads  # noqa: E402

FRAMES = 30_000


def dirty(packets, seed):
    """Now and again a packet is lost, repeated or damaged."""
    dice = random.Random(seed)
    for packet in packets:
        fault = dice.randrange(300)
        if fault == 0:
            at = dice.randrange(len(packet))
            packet = packet[:at] + dice.randbytes(1) + packet[at + 1:]
        yield from [packet] * (0 if fault == 1 else 2 if fault == 2 else 1)


class LongFiles(harness.Case):
    def pcap(self, link_type, packets, count=FRAMES, name="load.pcap"):
        loads.write_pcap(self.folder / name, link_type, packets, count, 500)
        return self.folder / name

    def assert_same_as_on_one_thread(self, path, *commands):
        for command, *options in commands:
            with self.subTest(command=command, options=options):
                threaded = self.fieldtap(command, path, *options, status=None)
                self.assertIn(threaded.returncode, (0, 1), threaded.stderr)
                self.assertGreater(len(threaded.stdout), 200)
                plain = self.fieldtap(command, path, *options, "-w", self.folder / "copy.pcapng", "--force",
                                      status=threaded.returncode)
                self.assertTrue(threaded.stdout == plain.stdout, "the outputs differ")

    def test_many_modbus_connections(self):
        self.assert_same_as_on_one_thread(
            self.pcap(loads.ETHERNET, dirty(loads.modbus_tcp(400), 1)), ["decode", "-v"], ["check", "--format", "json"],
            ["decode", "--format", "jsonl", "--filter", "modbus.address > 2000", "--from", "3"])

    def test_canopen_and_lse_on_one_bus(self):
        frames = itertools.chain.from_iterable(zip(loads.canopen(3), loads.lse()))
        self.assert_same_as_on_one_thread(
            self.pcap(loads.SOCKETCAN, dirty(loads.socketcan_packets(frames), 2)), ["decode", "--format", "jsonl"],
            ["decode", "--columns", "no,can.id,summary"], ["check", "--all"], ["state", "--format", "json"])

    def test_a_log_that_loses_its_times_halfway(self):
        lines = list(itertools.islice(loads.can_lines(loads.lse()), FRAMES))
        timed = [f"({1 + number / 2000:.6f}) {line}\n" for number, line in enumerate(lines)]
        path = self.write("half.log", "".join(timed[:FRAMES // 2] + [line + "\n" for line in lines[FRAMES // 2:]]))
        self.assert_same_as_on_one_thread(path, ["decode", "--format", "jsonl"], ["check", "--format", "json"])

    def test_a_system_that_allows_no_more_threads(self):
        def make_a_stack_too_large():
            resource.setrlimit(resource.RLIMIT_STACK, (10**9, 10**9))
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))

        path = self.pcap(loads.ETHERNET, loads.modbus_tcp())
        expected = self.fieldtap("decode", path).stdout
        for limit in (9 * 10**8, 19 * 10**8):  # room for no thread, and for one
            self.assertTrue(self.fieldtap("decode", path, preexec_fn=make_a_stack_too_large).stdout == expected)

    def test_duration_stops_at_the_same_frame(self):
        path = self.pcap(loads.ETHERNET, loads.modbus_tcp())
        lines = self.fieldtap("decode", path, "--duration", "10").stdout.splitlines()
        self.assertEqual(sum("[note" not in line for line in lines), 20_001)

    def test_a_closed_pipe_ends_decode_quietly_and_a_full_disk_is_an_error(self):
        path = self.pcap(loads.ETHERNET, loads.modbus_tcp())
        command = [harness.FIELDTAP, "decode", path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
            program.stdout.read(1_000_000)
            program.stdout.close()
            self.assertEqual((program.stderr.read(), program.wait(harness.PATIENCE)), (b"", 0))

        def allow_a_megabyte():
            resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))

        with open(self.folder / "out.txt", "wb") as out:
            done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True,
                                  preexec_fn=allow_a_megabyte, restore_signals=False, timeout=harness.PATIENCE)
        self.assertEqual(done.returncode, 2)
        self.assertIn("cannot write the output", done.stderr)

    def test_diff_refuses_a_capture_that_it_cannot_hold(self):
        many_coils = itertools.repeat((struct.pack(">BHH", 1, 0, 2000), bytes([1, 250]) + bytes(250)))
        path = self.pcap(loads.ETHERNET, loads.modbus_tcp(1, many_coils), 140_000)

        def allow_a_gigabyte():
            resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

        refusal = self.fieldtap("diff", path, path, status=2, preexec_fn=allow_a_gigabyte).stderr
        self.assertRegex(refusal, r"280 MB of each capture, which is only the first 1\d\d,?\d\d\d messages")


if __name__ == "__main__":
    harness.main()
