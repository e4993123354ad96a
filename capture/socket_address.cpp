#include "capture/socket_address.h"

#include <arpa/inet.h>

namespace fieldtap {

std::string SocketAddress::host() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(v6 ? AF_INET6 : AF_INET, ip.data(), text.data(), text.size());
  return text.data();
}

std::string SocketAddress::str() const { return (v6 ? "[" + host() + "]:" : host() + ":") + std::to_string(port); }

}  // namespace fieldtap
