"""The fake Modbus server beside libmodbus's own, under the same libmodbus clients on loopback."""
import re
import statistics
import subprocess

from measuring import Row


def requests_a_second(server_command, peer, how, clients, requests):
    with subprocess.Popen(server_command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True) as server:
        try:
            port = re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1]
            return float(subprocess.check_output([peer, how, port, str(clients), str(requests)], timeout=300))
        finally:
            server.kill()


def modbus_server(fieldtap, peer, scale):
    ours = [fieldtap, "sim", "modbus", "--role", "plc", "--on", "tcp:0", "--quiet"]
    for work, how, clients, target in [("1 client", "poll", 1, 1), ("100 clients, a thread each", "poll", 100, 1.3),
                                       ("100 clients in one thread", "load", 100, 1.3)]:
        theirs = [peer, "serve"] + ["one"] * (clients == 1)
        requests = max(1, int(40_000 * scale) // clients)
        rounds = [[requests_a_second(server, peer, how, clients, requests) for server in (ours, theirs)]
                  for _ in range(5)]
        our_rate, their_rate = (statistics.median(rates) for rates in zip(*rounds))
        yield Row(f"fake Modbus server, {work}",
                  f"{our_rate / their_rate:.2f} times libmodbus's server ({our_rate:,.0f} requests/s)",
                  "its rate" if target == 1 else f"{target} times", our_rate >= target * their_rate)
