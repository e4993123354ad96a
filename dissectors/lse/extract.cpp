#include "dissectors/lse/extract.h"

#include <fmt/core.h>

#include "dissectors/lse/codec.h"

namespace fieldtap::lse {
namespace {

ByteVector rgb_of_rgb565(Bytes pixels) {
  ByteVector rgb;
  rgb.reserve(pixels.size() / 2 * 3);
  for (std::size_t at = 0; at < pixels.size(); at += 2) {
    const unsigned pixel = le16(pixels, at);
    const unsigned red = pixel >> 11, green = pixel >> 5 & 0x3F, blue = pixel & 0x1F;
    // The high bits repeat below, so that full scale stays full scale.
    for (const unsigned level : {red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2}) {
      rgb.push_back(static_cast<std::uint8_t>(level));
    }
  }
  return rgb;
}

}  // namespace

std::optional<Artifact> extract(const Record& record) {
  const Code code = code_of(record);
  if (!is_long_work(code) || is_too_short(record)) return std::nullopt;
  const Field* field = record.find(kContent);
  const Bytes content = field != nullptr ? field->data() : Bytes();
  const std::string stem =
      fmt::format("lse-node{}{}", record.integer(kNode), record.has(kAmbiguousRepeat) ? "-corrupt" : "");
  if (code == Code::FlashWrite) {
    return Artifact{fmt::format("{}-file{}.bin", stem, record.integer(kFile)), {content.begin(), content.end()}};
  }
  if (code == Code::Firmware) return Artifact{stem + "-firmware.bin", {content.begin(), content.end()}};
  const auto width = static_cast<int>(record.integer(kWidth)), height = static_cast<int>(record.integer(kHeight));
  const std::size_t size = std::size_t{2} * width * height;
  if (code != Code::Screenshot || record.integer(kState) != 0 || size == 0 || size > content.size())
    return std::nullopt;
  return Artifact{stem + "-screenshot.png", rgb_of_rgb565(content.first(size)), width, height};
}

}  // namespace fieldtap::lse
