#include "capture/text_file.h"

#include <fmt/core.h>

#include "capture/files/text_stream.h"
#include "capture/text.h"

namespace fieldtap {
namespace {

std::string utf8_from_windows_1252(std::string_view text) {
  // It is Latin-1 but for these, from 0x80 on.
  static constexpr std::u16string_view kOwn = u"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
  static_assert(kOwn.size() == 0x20);
  std::string utf8;
  for (const std::uint8_t byte : bytes_of(text)) {
    append_utf8(utf8, byte >= 0x80 && byte < 0xA0 ? kOwn[byte - 0x80] : char32_t{byte});
  }
  return utf8;
}

}  // namespace

std::string decode_text(Bytes contents) {
  files::InputBuffer input(files::open_text_stream(files::InputBuffer(files::open_memory_stream(contents))));
  std::string text;
  while (input.fill()) {
    text += chars_of(input.unread());
    input.consume(input.unread().size());
  }
  return is_utf8(text) ? text : utf8_from_windows_1252(text);
}

std::string read_text_file(const std::string& path) {
  files::InputBuffer input(files::open_file_stream(path));
  ByteVector contents;
  while (input.fill()) {
    if (contents.size() + input.unread().size() > kMaxTextFileSize) {
      throw Error(fmt::format("{}: it is larger than {} MiB, too large for a map, profile or scenario; check the name",
                              files::input_name(path), kMaxTextFileSize >> 20));
    }
    append(contents, input.unread());
    input.consume(input.unread().size());
  }
  return decode_text(contents);
}

}  // namespace fieldtap
