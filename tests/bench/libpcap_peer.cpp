// The bare read that `check` is measured against: libpcap_peer FILE prints the number of packets.
#include <pcap/pcap.h>

#include <array>
#include <cstdio>

int main(int argc, char** argv) {
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  pcap_t* file = argc == 2 ? pcap_open_offline(argv[1], error.data()) : nullptr;
  if (file == nullptr) {
    std::fprintf(stderr, "libpcap_peer: %s\n", error.data());
    return 2;
  }
  pcap_pkthdr* header = nullptr;
  const u_char* data = nullptr;
  long packets = 0;
  while (pcap_next_ex(file, &header, &data) == 1) ++packets;
  std::printf("%ld\n", packets);
  pcap_close(file);
}
