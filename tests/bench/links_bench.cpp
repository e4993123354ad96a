// What the event loop costs, each time beside the bare system calls.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <thread>

#include "capture/links/link.h"
#include "capture/links/sockets.h"

namespace fieldtap {
namespace {

constexpr Nanos kSleep = kMillisecond;

/// `sleep` waits for kSleep, and returns how late it woke.
void measure_lateness(benchmark::State& state, const std::function<Nanos()>& sleep) {
  std::vector<Nanos> late;
  while (state.KeepRunning()) late.push_back(sleep());
  std::sort(late.begin(), late.end());
  state.counters["median_late_us"] = static_cast<double>(late[late.size() / 2]) / kMicrosecond;
  state.counters["p99_late_us"] = static_cast<double>(late[late.size() * 99 / 100]) / kMicrosecond;
}

void deadline_of_loop(benchmark::State& state) {
  EventLoop loop;
  measure_lateness(state, [&] {
    const Nanos deadline = loop.now() + kSleep;
    loop.run_until(deadline);
    return loop.now() - deadline;
  });
}
BENCHMARK(deadline_of_loop)->UseRealTime();

void deadline_of_nanosleep(benchmark::State& state) {
  const EventLoop clock;
  measure_lateness(state, [&] {
    const Nanos deadline = clock.now() + kSleep;
    const timespec time{0, kSleep};
    clock_nanosleep(CLOCK_MONOTONIC, 0, &time, nullptr);
    return clock.now() - deadline;
  });
}
BENCHMARK(deadline_of_nanosleep)->UseRealTime();

/// A blocking client with one request of Modbus's size in flight.
void measure_round_trips(benchmark::State& state, const std::string& server) {
  const links::SystemAddress address = links::resolve(links::parse_link_spec(server));
  const links::Descriptor client(socket(AF_INET, SOCK_STREAM, 0));
  links::set_option(client.get(), IPPROTO_TCP, TCP_NODELAY, 1);
  if (connect(client.get(), address.get(), address.size) != 0) throw Error("cannot connect to " + server);
  std::array<char, 12> message{};
  while (state.KeepRunning()) {
    send(client.get(), message.data(), message.size(), 0);
    recv(client.get(), message.data(), message.size(), MSG_WAITALL);
  }
}

struct Echo final : LinkHandler {
  void on_frame(const Frame& frame, PeerId peer) override { link->send({frame.data, {}, peer}); }
  std::unique_ptr<Link> link;
};

void echo_of_tcp_link(benchmark::State& state) {
  EventLoop loop;
  Echo echo;
  echo.link = open_link("tcp:0", {.transmit = true, .serve = true}, loop, echo);
  std::thread server([&] {
    while (!loop.interrupted()) loop.run_until(loop.now() + kSecond);
  });
  measure_round_trips(state, echo.link->describe());
  loop.interrupt();
  server.join();
}
BENCHMARK(echo_of_tcp_link)->UseRealTime();

void echo_of_blocking_socket(benchmark::State& state) {
  const links::Descriptor listener = links::make_server_socket(links::parse_link_spec("tcp:0"));
  fcntl(listener.get(), F_SETFL, 0);
  std::thread server([&] {
    const links::Descriptor peer(accept(listener.get(), nullptr, nullptr));
    std::array<char, 64> data{};
    for (ssize_t size = 0; (size = recv(peer.get(), data.data(), data.size(), 0)) > 0;) {
      send(peer.get(), data.data(), static_cast<std::size_t>(size), 0);
    }
  });
  measure_round_trips(state, "tcp:" + links::local_address(listener.get()).str());
  server.join();
}
BENCHMARK(echo_of_blocking_socket)->UseRealTime();

}  // namespace
}  // namespace fieldtap
