"""The fake Modbus server beside libmodbus's own, under the same libmodbus clients on loopback."""
import re
import statistics
import subprocess

from measuring import Row


def requests_a_second(server_command, peer, clients, requests):
    with subprocess.Popen(server_command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True) as server:
        try:
            port = re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1]
            return float(subprocess.check_output([peer, "poll", port, str(clients), str(requests)], timeout=300))
        finally:
            server.kill()


def modbus_server(fieldtap, peer, scale):
    ours = [fieldtap, "sim", "modbus", "--role", "plc", "--on", "tcp:0", "--quiet"]
    for clients in (1, 100):
        theirs = [peer, "serve"] + ["one"] * (clients == 1)
        requests = max(1, int(40_000 * scale) // clients)
        rounds = [[requests_a_second(server, peer, clients, requests) for server in (ours, theirs)] for _ in range(5)]
        our_rate, their_rate = (statistics.median(rates) for rates in zip(*rounds))
        yield Row(f"fake Modbus server, {clients} client{'s' * (clients > 1)}",
                  f"{our_rate / their_rate:.2f} times libmodbus's server ({our_rate:,.0f} requests/s)",
                  "its rate" if clients == 1 else "", our_rate >= their_rate if clients == 1 else None)
