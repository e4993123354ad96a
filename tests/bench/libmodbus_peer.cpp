// libmodbus as the yardstick of the fake server, on loopback.
//   libmodbus_peer serve [one]                 prints its port, and serves until it is killed
//   libmodbus_peer poll PORT CLIENTS REQUESTS  prints requests a second; each client is a thread
//   libmodbus_peer load PORT CLIENTS REQUESTS  the same from one thread, which leaves the server a core of its own
#include <modbus.h>
#include <netinet/in.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int kRegisters = 10;

void require(bool fine) {
  if (fine) return;
  std::fprintf(stderr, "libmodbus_peer: %s\n", modbus_strerror(errno));
  std::_Exit(1);
}

void answer(modbus_t* context, modbus_mapping_t* tables, pollfd& client) {
  std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
  modbus_set_socket(context, client.fd);
  const int size = modbus_receive(context, request.data());
  if (size > 0) modbus_reply(context, request.data(), size, tables);
  if (size >= 0) return;
  modbus_close(context);
  client.fd = -1;
}

[[noreturn]] void serve(bool one_client) {
  modbus_t* context = modbus_new_tcp("127.0.0.1", 0);
  modbus_mapping_t* tables = modbus_mapping_new(0, 0, kRegisters, 0);
  int listener = modbus_tcp_listen(context, SOMAXCONN);
  sockaddr_in address{};
  socklen_t size = sizeof address;
  require(getsockname(listener, reinterpret_cast<sockaddr*>(&address), &size) == 0);
  std::printf("ready on 127.0.0.1:%d\n", ntohs(address.sin_port));
  std::fflush(stdout);
  for (std::vector<pollfd> sockets = {{listener, POLLIN, 0}};;) {
    // A lone client is served as libmodbus's own bandwidth server does it: without a poll of ours.
    const bool lone = one_client && sockets.size() == 2;
    if (!lone) poll(sockets.data(), sockets.size(), -1);
    for (std::size_t i = 1; i < sockets.size(); ++i) {
      if (lone || sockets[i].revents != 0) answer(context, tables, sockets[i]);
    }
    if (!lone && sockets[0].revents != 0) sockets.push_back({modbus_tcp_accept(context, &listener), POLLIN, 0});
    std::erase_if(sockets, [](const pollfd& socket) { return socket.fd < 0; });
  }
}

std::vector<modbus_t*> connect_clients(int port, int clients) {
  std::vector<modbus_t*> contexts(clients);
  for (modbus_t*& context : contexts) {
    context = modbus_new_tcp("127.0.0.1", port);
    modbus_set_slave(context, 1);
    modbus_set_response_timeout(context, 10, 0);
    require(modbus_connect(context) == 0);
  }
  return contexts;
}

void poll_from_threads(const std::vector<modbus_t*>& contexts, int requests) {
  std::vector<std::jthread> threads;
  threads.reserve(contexts.size());
  for (modbus_t* context : contexts) {
    threads.emplace_back([=] {
      std::array<std::uint16_t, kRegisters> values{};
      for (int i = 0; i < requests; ++i)
        require(modbus_read_registers(context, 0, kRegisters, values.data()) == kRegisters);
    });
  }
}

/// Keeps one request open on each connection.
void poll_from_one_thread(const std::vector<modbus_t*>& contexts, int requests) {
  constexpr std::array<std::uint8_t, 12> kRequest{0, 1, 0, 0, 0, 6, 1, 3, 0, 0, 0, kRegisters};
  std::array<std::uint8_t, 9 + 2 * kRegisters> response{};
  for (int round = 0; round <= requests; ++round) {
    for (modbus_t* context : contexts) {
      const int socket = modbus_get_socket(context);
      for (std::size_t got = round > 0 ? 0 : response.size(); got < response.size();) {
        const ssize_t count = recv(socket, response.data() + got, response.size() - got, 0);
        pollfd readable{socket, POLLIN, 0};
        require(count > 0 || (count < 0 && errno == EAGAIN && poll(&readable, 1, 10'000) == 1));
        got += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
      }
      require(round == 0 || (response[7] == 3 && response[8] == 2 * kRegisters));
      if (round < requests) require(send(socket, kRequest.data(), kRequest.size(), 0) == std::ssize(kRequest));
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (!words.empty() && words[0] == "serve") serve(words.size() > 1);
  if (words.size() != 4 || (words[0] != "poll" && words[0] != "load")) return 2;
  const int clients = std::stoi(words[2]), requests = std::stoi(words[3]);
  const std::vector<modbus_t*> contexts = connect_clients(std::stoi(words[1]), clients);
  const auto start = std::chrono::steady_clock::now();
  (words[0] == "poll" ? poll_from_threads : poll_from_one_thread)(contexts, requests);
  std::printf("%.0f\n",
              clients * requests / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}
