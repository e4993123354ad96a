"""What runs against the clock or for a long time: replay, the fake terminal, the window, live capture and the soak."""
import live_capture
from measuring import Row, counters_of


def timing(folder):
    cases = {name.split("/")[0]: case for name, case in counters_of(folder / "replay_timing_bench").items()}
    acknowledge, replay = cases["terminal_acknowledge"], cases["replay_timing"]
    yield Row("fake terminal, frame to acknowledge",
              "p50 {p50_us:.0f} µs, p99 {p99_us:.0f} µs; a bare echo has {bare_p50_us:.0f} and {bare_p99_us:.0f} µs"
              .format(**acknowledge), "p99 under 1 ms", acknowledge["p99_us"] < 1000)
    yield Row("replay timing error",
              "p50 {replay_p50_us:.0f} µs, p99 {replay_p99_us:.0f} µs, drift {replay_drift_us:.0f} µs; a bare deadline "
              "loop has {bare_p50_us:.0f} and {bare_p99_us:.0f} µs".format(**replay),
              "within 2 times the loop",
              all(replay[f"replay_{p}_us"] <= 2 * replay[f"bare_{p}_us"] for p in ("p50", "p99")))


def window(folder, scale):
    frames = int(100_000_000 * scale)
    cases = counters_of(folder / "ui_bench", FIELDTAP_BENCH_FRAMES=str(frames)).items()
    load = next(case for name, case in cases if name.startswith("store_load"))
    draws = [case for name, case in cases if name.startswith("draw_data")]
    draw, slowest, peak = (max(case[key] for case in draws) for key in ("real_time", "slowest_ms", "peak_mb"))
    yield Row(f"window with {frames:,} frames, memory",
              f"{peak:.0f} MB at the peak, and {load['disk_mb'] / 1000:.1f} GB on disk", "under 1 GB", peak < 1000)
    yield Row("window, first messages", f"{load['first_messages_ms']:.0f} ms; all after {load['real_time']:.0f} s",
              "within 1 s", load["first_messages_ms"] < 1000)
    yield Row("window, draw data", f"{draw:.1f} ms at the worst zoom; the slowest frame took {slowest:.0f} ms",
              "under 8 ms", draw < 8)


def capture(fieldtap):
    for result in live_capture.measure(str(fieldtap)):
        wanted = live_capture.CAN_RATE if result.unit == "frames" else 100_000
        yield Row(f"live capture: {result.link}", f"{result.lost} of {result.sent:,} {result.unit} lost at "
                  f"{result.rate:,.0f} a second", f"none lost at {wanted:,}",
                  result.lost == 0 and result.rate > 0.99 * wanted)


def soak(folder):
    cases = counters_of(folder / "soak_bench").values()
    growth = max(0, *(case["heap_growth_kib"] for case in cases))
    accepted, unaccounted = (sum(case[counter] for case in cases) for counter in ("accepted", "unaccounted"))
    yield Row(f"soak: {len(cases)} pairs of fakes, 24 virtual hours with faults",
              f"heap grew {growth:.0f} KiB at most; {unaccounted:.0f} of {accepted:,.0f} messages unaccounted for",
              "flat; none", growth < 256 and unaccounted == 0)
