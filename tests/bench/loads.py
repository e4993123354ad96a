"""Generated captures of any length, written from the protocols' byte layouts and not by fieldtap's own encoders."""
import itertools
import random
import struct

START = 1_700_000_000 * 10**6
ETHERNET, RAW_SERIAL, SOCKETCAN = 1, 147, 227


def write_pcap(path, link_type, packets, count, micros_apart):
    with open(path, "wb") as out:
        out.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type))
        for number, packet in enumerate(itertools.islice(packets, count)):
            seconds, micros = divmod(START + number * micros_apart, 10**6)
            out.write(struct.pack("<IIII", seconds, micros, len(packet), len(packet)) + packet)


def write_log(path, lines, count, micros_apart):
    with open(path, "w") as out:
        for number, line in enumerate(itertools.islice(lines, count)):
            seconds, micros = divmod(START + number * micros_apart, 10**6)
            out.write(f"({seconds}.{micros:06}) {line}\n")


def modbus_exchanges():
    """A cycle of request and response PDUs, mostly reads, as a panel polls."""
    dice, exchanges = random.Random(1), []
    for _ in range(199):
        address, count, kind = dice.randrange(4000), dice.randint(1, 16), dice.random()
        words = dice.randbytes(2 * count)
        if kind < 0.6:
            function = dice.choice([3, 4])
            exchanges.append((struct.pack(">BHH", function, address, count), bytes([function, 2 * count]) + words))
        elif kind < 0.75:
            exchanges.append((struct.pack(">BHH", 1, address, 8 * count), bytes([1, count]) + words[:count]))
        elif kind < 0.85:
            exchanges.append((struct.pack(">BH", 6, address) + words[:2],) * 2)
        else:
            head = struct.pack(">BHH", 16, address, count)
            exchanges.append((head + bytes([2 * count]) + words, head))
    return itertools.cycle(exchanges)


def random_writes(seed):
    dice = random.Random(seed)
    while True:
        yield (struct.pack(">BH", 6, 100) + dice.randbytes(2),) * 2


def modbus_tcp(connections=1, exchanges=None):
    """Each connection comes from a host of its own."""
    def packet(source, target, ports, sequence, acknowledged, payload):
        return (bytes(12) + struct.pack(">HHHIBBHII", 0x0800, 0x4500, 40 + len(payload), 0, 64, 6, 0, source, target)
                + struct.pack(">HHIIHHI", *ports, sequence % 2**32, acknowledged % 2**32, 0x5018, 65535, 0) + payload)

    server, sent = 0x0A000001, [[1, 1] for _ in range(connections)]
    for number, pdus in enumerate(exchanges or modbus_exchanges()):
        client, position = 0x0A010000 + number % connections, sent[number % connections]
        request, response = (struct.pack(">HHHB", number % 65536, 0, len(pdu) + 1, 1) + pdu for pdu in pdus)
        yield packet(client, server, (40000, 502), position[0], position[1], request)
        position[0] += len(request)
        yield packet(server, client, (502, 40000), position[1], position[0], response)
        position[1] += len(response)


def canopen(nodes=1):
    """Expedited and segmented SDO transfers and PDOs, the nodes in turn."""
    dice, frames = random.Random(2), []
    for turn in range(508):
        node, where = 1 + turn % nodes, struct.pack("<HB", 0x2000 + dice.randrange(64), dice.randrange(4))
        frames += [(0x600 + node, b"\x40" + where + bytes(4)), (0x580 + node, b"\x43" + where + dice.randbytes(4)),
                   (0x180 + node, dice.randbytes(8)),
                   (0x600 + node, b"\x21" + where + struct.pack("<I", 28)), (0x580 + node, b"\x60" + where + bytes(4))]
        for segment in range(4):
            toggle = segment % 2 << 4
            frames += [(0x600 + node, bytes([toggle | (segment == 3)]) + dice.randbytes(7)),
                       (0x580 + node, bytes([0x20 | toggle]) + bytes(7))]
    return itertools.cycle(frames)


def lse():
    """Updates in both directions, and a text of several packs after every few."""
    dice, frames, counters = random.Random(3), [], [0, 0]
    ids = (0x021, 0x041)
    for turn in range(300):
        side = turn % 2
        counters[side] = counters[side] % 15 + 1
        frames += [(ids[side], struct.pack("<BBH", 0x87 | counters[side] << 3, 0x10, turn % 40) + dice.randbytes(4)),
                   (ids[1 - side], b"\x7e")]
        if turn % 10 == 0:
            command = b"\x11\x07\x00" + f"Boiler {turn} is ready\0".encode("utf-16-le")
            packs = [command[at:at + 7] for at in range(0, len(command), 7)]
            frames += [(ids[0], b"\x7a" + len(packs).to_bytes(3, "little") + struct.pack("<I", len(command))),
                       (ids[1], b"\x7e")]
            frames += [(ids[0], bytes([index]) + pack) for index, pack in enumerate(packs)] + [(ids[1], b"\x7e")]
    return itertools.cycle(frames)


def socketcan_packets(frames):
    return (struct.pack(">IB3x8s", can_id, len(data), data) for can_id, data in frames)


def can_lines(frames):
    return (f"can0 {can_id:03X}#{data.hex().upper()}" for can_id, data in frames)


def rtu_frame(pdu):
    crc = 0xFFFF
    for byte in b"\x01" + pdu:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return b"\x01" + pdu + struct.pack("<H", crc)


def rtu_exchanges():
    return [(rtu_frame(ask), rtu_frame(answer)) for ask, answer in itertools.islice(modbus_exchanges(), 199)]


def rtu_stream():
    return b"".join(ask + answer for ask, answer in rtu_exchanges())


def vippanel_stream():
    """Writes to the LCD and their acknowledges, with counter and sum."""
    def framed(body):
        body += bytes([~sum(body) & 0xFF])
        return body.replace(b"\x1b", b"\x1b\x1b").replace(b"\r", b"\x1b\r") + b"\r"

    return b"".join(framed(b"S\x80" + f"Flow {counter:5} l/min".encode() + bytes([counter]))
                    + framed(bytes([6, counter])) for counter in range(256))


def noise_stream():
    return random.Random(4).randbytes(1 << 20)


def write_serial(path, stream, size, read_size=64):
    """A two-wire tap, cut into reads that ignore the frames, as a USB adapter delivers them."""
    data = stream * (size // len(stream) + 1)
    write_pcap(path, RAW_SERIAL, (data[at:at + read_size] for at in range(0, size, read_size)), size // read_size, 1000)
