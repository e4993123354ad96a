// Chooses the reader for a capture by its content.
#include <fmt/core.h>

#include <algorithm>

#include "capture/files/gzip_stream.h"
#include "capture/files/readers.h"
#include "capture/files/recognition.h"
#include "capture/files/text_reader.h"
#include "capture/text.h"
#include "capture/text_file.h"

namespace fieldtap {
namespace files {
namespace {

constexpr std::size_t kHeadSize = std::size_t{64} << 10;
constexpr std::string_view kGzipMagic = "\x1F\x8B\x08";

struct BinaryFormat {
  std::string_view magic;
  std::unique_ptr<FrameSource> (*open)(InputBuffer input, const std::string& name);
};

constexpr BinaryFormat kBinaryFormats[] = {
    {"\x0A\x0D\x0D\x0A", open_pcapng}, {"\xD4\xC3\xB2\xA1", open_pcap},
    {"\xA1\xB2\xC3\xD4", open_pcap},   {"\x4D\x3C\xB2\xA1", open_pcap},
    {"\xA1\xB2\x3C\x4D", open_pcap},   {"\x34\xCD\xB2\xA1", open_pcap},
    {"\xA1\xB2\xCD\x34", open_pcap},   {"LOGG", open_blf},
};

[[noreturn]] void refuse_unknown(const std::string& name, const Verdict& verdict) {
  if (verdict.mistake != nullptr) throw Error(fmt::format("{}: {}", name, verdict.mistake));
  constexpr std::size_t kQuotedLength = 40;
  const std::string start =
      verdict.binary ? ""
                     : fmt::format(" (it starts \"{}\")", printable(verdict.foreign_line.substr(0, kQuotedLength)));
  throw Error(
      fmt::format("{}: this is no known capture format{}; if it holds the bytes of a serial line, name their "
                  "protocol with --proto{}",
                  name, start, verdict.binary ? "" : "; if it is a map, give it with --map"));
}

/// Looks at as few lines as it can, since a pipe may be slow to bring more.
std::unique_ptr<FrameSource> open_by_lines(InputBuffer input, const std::string& name, bool raw_serial_fallback) {
  constexpr int kMostLooks = 64;
  bool ended = false;
  for (int look = 1;; ++look) {
    const Bytes start = input.unread().first(std::min(input.unread().size(), kHeadSize));
    const bool last_look = ended || start.size() == kHeadSize;
    const std::string text = plain_text(decode_text(start));
    const bool judge_all = last_look || is_binary(trim_line(std::string_view(text).substr(text.rfind('\n') + 1)));
    const std::string_view head = std::string_view(text).substr(0, judge_all ? text.size() : text.rfind('\n') + 1);

    const Verdict verdict = judge_lines(head);
    const bool foreign = !verdict.foreign_line.empty();
    if (verdict.format != nullptr) return open_text_capture(std::move(input), name, *verdict.format, head);
    if (foreign && raw_serial_fallback) return open_raw_serial(std::move(input), name);
    if (verdict.mistake != nullptr || (foreign && last_look)) refuse_unknown(name, verdict);
    if (last_look && head.find('#') == std::string_view::npos) {
      throw Error(fmt::format("{}: it holds only blank lines; record again, and check that traffic arrives", name));
    }
    if (last_look) return open_text_capture(std::move(input), name, kTextLogFormat, head);
    ended = look < kMostLooks ? !input.fill() : !input.ensure(kHeadSize);
  }
}

std::unique_ptr<FrameSource> open_stream(std::unique_ptr<ByteStream> stream, const std::string& name,
                                         const ReadOptions& options) {
  constexpr std::size_t kMagicSize = 4;
  InputBuffer input(std::move(stream));
  const auto starts_with = [&input](std::string_view magic) {
    input.ensure(kMagicSize);
    return chars_of(input.unread()).starts_with(magic);
  };
  if (starts_with(kGzipMagic)) input = InputBuffer(open_gzip_stream(std::move(input), name));
  for (const BinaryFormat& format : kBinaryFormats) {
    if (starts_with(format.magic)) return format.open(std::move(input), name);
  }
  if (const char* mistake = binary_mistake(chars_of(input.unread()))) throw Error(fmt::format("{}: {}", name, mistake));
  if (input.unread().empty()) {
    if (!input.damage().empty()) throw Error(fmt::format("{}: {}; copy it again", name, input.damage()));
    throw Error(fmt::format("{}: it is empty; record again, and check that traffic arrives", name));
  }
  return open_by_lines(std::move(input), name, options.raw_serial_fallback);
}

}  // namespace
}  // namespace files

std::unique_ptr<FrameSource> open_capture_file(const std::string& path, const ReadOptions& options) {
  return files::open_stream(files::open_file_stream(path, options.on_idle), files::input_name(path), options);
}

std::unique_ptr<FrameSource> open_capture_bytes(Bytes contents, const std::string& name, const ReadOptions& options) {
  return files::open_stream(files::open_memory_stream(contents), name, options);
}

}  // namespace fieldtap
