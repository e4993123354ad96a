// The window without a display: loading into the store, and building a frame's draw data.
// FIELDTAP_BENCH_FRAMES sets the size of the load; the default is ten million.
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>
#include <thread>

#include "base/platform/paths.h"
#include "fieldtap/text.h"
#include "fieldtap/writer.h"
#include "replay/line/traffic_tap.h"
#include "ui/shell/screen.h"

namespace fieldtap::ui {
namespace {

using BenchClock = std::chrono::steady_clock;
constexpr Nanos kStart = 1'700'000'000 * kSecond;
constexpr std::uint64_t kDevices = 8;

std::uint64_t frames_wanted() {
  const char* text = std::getenv("FIELDTAP_BENCH_FRAMES");
  return static_cast<std::uint64_t>(parse_integer(text != nullptr ? text : "").value_or(10'000'000));
}

/// Each frame is a record, which is the store's worst case. One poll in a thousand is refused.
void poll_registers(TrafficTap& tap, std::uint64_t round, Nanos now) {
  constexpr std::uint8_t kRegisters = 10;
  const auto header = [&](std::size_t length, std::uint8_t function) {
    ByteVector adu;
    append_be(adu, round, 2);
    append_be(adu, length, 4);
    adu.insert(adu.end(), {static_cast<std::uint8_t>(1 + round % kDevices), function});
    return adu;
  };
  ByteVector request = header(6, 3);
  request.insert(request.end(), {0, 100, 0, kRegisters});
  const bool refused = round % 1000 == 999;
  ByteVector answer = refused ? header(3, 0x83) : header(3 + 2 * kRegisters, 3);
  answer.push_back(refused ? 2 : 2 * kRegisters);
  for (std::uint64_t at = 0; !refused && at < kRegisters; ++at) append_be(answer, round / 8 * (at + 1) % 5000, 2);
  tap.record(Direction::Forward, {request, {}, 1}, now);
  tap.record(Direction::Backward, {answer, {}, 1}, now + 400 * kMicrosecond);
}

void write_load(const std::string& path) {
  const LinkInfo link = tap_link(Medium::Tcp, "eth0");
  const auto writer = create_capture_file(path, true);
  FrameFan fan;
  fan.add(*writer);
  TrafficTap tap(link, Medium::Tcp, fan);
  tap.open(1, {}, kStart);
  const std::uint64_t frames = frames_wanted();
  for (std::uint64_t round = 0; fan.count() < frames; ++round) {
    poll_registers(tap, round, kStart + static_cast<Nanos>(round + 1) * kMillisecond);
  }
  writer->close();
}

/// Of the whole process, with the mapped files.
double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

double free_megabytes() { return static_cast<double>(std::filesystem::space(platform::scratch_folder()).free) / 1e6; }

void wait_for(Workspace& work, const std::function<bool()>& done) {
  for (work.update(); !done(); work.update()) std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

/// The load in the store, which all cases share.
struct Loaded {
  Loaded() {
    const std::string path = platform::scratch_folder() + "/fieldtap-ui-" + std::to_string(getpid()) + ".pcap";
    write_load(path);
    const double free_before = free_megabytes();
    const auto start = BenchClock::now();
    const auto seconds = [start] { return std::chrono::duration<double>(BenchClock::now() - start).count(); };
    work.open({path});
    wait_for(work, [this] { return !work.trace().empty() || !work.busy(); });
    first_seconds = seconds();
    wait_for(work, [this] { return !work.busy(); });
    all_seconds = seconds();
    disk_megabytes = free_before - free_megabytes();
    std::filesystem::remove(path);
    if (work.status_message) throw Error(work.status_message->text);
  }

  Workspace work{[] {}};
  double first_seconds = 0, all_seconds = 0, disk_megabytes = 0;
};

Loaded& loaded() {
  static Loaded only;
  return only;
}

void store_load(benchmark::State& state) {
  const Loaded& result = loaded();
  for ([[maybe_unused]] auto once : state) state.SetIterationTime(result.all_seconds);
  state.counters["frames"] = static_cast<double>(result.work.trace().frames);
  state.counters["disk_mb"] = result.disk_megabytes;
  state.counters["peak_mb"] = peak_megabytes();
  state.counters["first_messages_ms"] = result.first_seconds * 1000;
}
BENCHMARK(store_load)->UseManualTime()->Iterations(1)->Unit(benchmark::kSecond);

/// At 1920x1080, with the argument as the zoom factor. Each frame pans and selects anew, so no cache helps.
void draw_data(benchmark::State& state, Tab tab) {
  Workspace& work = loaded().work;
  ImGui::CreateContext();
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  io.DisplaySize = {1920, 1080};
  io.BackendFlags |= ImGuiBackendFlags_RendererHasVtxOffset;
  apply_look(false, 1);
  Preferences preferences;
  ViewContext context{work, preferences, tab};
  Screen screen;
  const auto draw = [&] {
    ImGui::NewFrame();
    screen.draw(context);
    ImGui::Render();
  };
  for (int warm_up = 0; warm_up < 3; ++warm_up) {
    draw();
    wait_for(work, [&] { return !work.busy(); });
  }
  work.navigator.fit_all();
  work.navigator.zoom(static_cast<double>(state.range(0)));
  std::uint64_t no = 0;
  BenchClock::duration slowest{};
  for ([[maybe_unused]] auto each : state) {
    const auto start = BenchClock::now();
    no = (no + 1'234'567) % work.trace().size();
    work.navigator.select(no + 1);
    draw();
    slowest = std::max(slowest, BenchClock::now() - start);
  }
  state.counters["slowest_ms"] = std::chrono::duration<double, std::milli>(slowest).count();
  state.counters["peak_mb"] = peak_megabytes();
  state.counters["vertices"] = ImGui::GetDrawData()->TotalVtxCount;
  ImGui::DestroyContext();
}

void at_each_zoom(benchmark::internal::Benchmark* cases) {
  for (std::int64_t zoom = 1; zoom <= 30'000'000; zoom *= 3) cases->Arg(zoom);
  cases->Iterations(50)->Unit(benchmark::kMillisecond);
}
BENCHMARK_CAPTURE(draw_data, messages, Tab::Messages)->Apply(at_each_zoom);
BENCHMARK_CAPTURE(draw_data, plots, Tab::Plots)->Apply(at_each_zoom);

}  // namespace
}  // namespace fieldtap::ui
