"""Speed of the readers that work out a layout: other programs' logs, and vendors' register lists. All are generated."""
import itertools
import subprocess

import loads
from measuring import Row, peak_megabytes, seconds_of


def clock(number, millis_apart):
    seconds, millis = divmod(number * millis_apart, 1000)
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{millis:03}"


def serial_lines(spell, layouts):
    """Each layout is a line, or several, for one direction."""
    frames = itertools.cycle([spell(frame) for exchange in loads.rtu_exchanges() for frame in exchange])
    for number, frame in enumerate(frames):
        yield layouts[number % 2].format(time=clock(number, 20), frame=frame)


def can_lines(layout, spell):
    for number, (can_id, data) in enumerate(loads.canopen()):
        yield layout.format(time=clock(number, 2), id=can_id, size=len(data), data=spell(data))


def spaced(frame):
    return frame.hex(" ").upper()


def python_hex(frame):
    return " ".join(map(hex, frame))


LOGS = {
    "plain hex": lambda: serial_lines(spaced, ["{time} send {frame}", "{time} recv {frame}"]),
    "bracketed bytes": lambda: serial_lines(lambda frame: "".join(f"<{byte:02X}>" for byte in frame), [
        "{time} TX {frame}\n{time} Waiting for a confirmation...", "{time} RX {frame}"]),
    "debug lines": lambda: serial_lines(python_hex, [
        "2025-03-01 {time} DEBUG transaction:130 Running transaction\n"
        "2025-03-01 {time} DEBUG transaction:297 SEND: {frame}",
        "2025-03-01 {time} DEBUG transaction:390 RECV: {frame}\n2025-03-01 {time} DEBUG framer:102 Frame advanced"]),
    "CAN lines": lambda: can_lines("[{time}] I can_driver: rx id=0x{id:03X} len={size} data={data}", spaced),
    "CAN table": lambda: itertools.chain(["Time;ID;DLC;Data"], can_lines("{time};{id:03X};{size};{data}", spaced)),
}


def logs(decoding):
    def log_of(name, count):
        def write(path, lines):
            with open(path, "w") as out:
                out.writelines(line + "\n" for line in itertools.islice(LOGS[name](), lines))
        return decoding.load(name.replace(" ", "-") + ".txt", count, write)[0]

    for name in LOGS:
        short, long = log_of(name, 60_000), log_of(name, 600_000)
        rate = long.stat().st_size / seconds_of(decoding.fieldtap, "check", long, runs=3) / 1e6
        before, after = (peak_megabytes(decoding.fieldtap, "check", path) for path in (short, long))
        yield Row(f"`check`, a program's log: {name}",
                  f"{rate:.0f} MB/s; {before:.0f} MB, and {after:.0f} MB at ten times the lines",
                  "50 MB/s, and flat", rate >= 50 and after < 1.1 * before)


def register_lists(fieldtap, folder, rows=100_000):
    def own(row):
        return f"{'holding' if row % 2 else 'input'},{row // 2},Value_{row},u16,0.1,V"

    def vendor(row):
        reference = (3 + row % 2) * 100_000 + 1 + row // 2
        return f"{reference};Voltage of cell {row};R/W;UINT16;0,1;V;Measured at terminal {row}"

    times = []
    for name, header, line in [("own", "table,address,name,type,scale,unit", own),
                               ("vendor", "Modbus list\nRegister;Name;Access;Data type;Factor;Unit;Remarks", vendor)]:
        path = folder / f"{name}-list.csv"
        path.write_text("\n".join([header, *map(line, range(rows))]) + "\n")
        read = subprocess.run([fieldtap, "map", path, "--format", "csv"], capture_output=True, check=True)
        if len(read.stdout.splitlines()) != 1 + rows:
            raise RuntimeError(f"{path}: some rows were not read")
        times.append(seconds_of(fieldtap, "map", path, runs=3))
    yield Row(f"`map`, a register list of {rows:,} rows",
              "{:.2f} s in our own layout, {:.2f} s in a vendor's".format(*times), "under 1 s", max(times) < 1)
