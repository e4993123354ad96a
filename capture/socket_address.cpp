#include "capture/socket_address.h"

#include "base/platform/ip_address.h"
#include "fieldtap/decimal.h"

namespace fieldtap {

std::string SocketAddress::host() const {
  if (v6) return platform::format_ip_address(ip, v6);
  // The system's function uses printf, which would be a tenth of the cost of a new connection.
  char text[4 * 4 + kMaxDigits];
  char* end = text;
  for (std::size_t i = 0; i < 4; ++i) {
    end = write_decimal(end, ip[i]);
    *end++ = '.';
  }
  return {text, end - 1};
}

std::string SocketAddress::str() const { return (v6 ? "[" + host() + "]:" : host() + ":") + std::to_string(port); }

}  // namespace fieldtap
