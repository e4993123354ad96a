#include <algorithm>
#include <set>

#include "analysis/output/notation.h"
#include "analysis/output/record_format.h"
#include "capture/text.h"
#include "dissectors/protocol.h"

namespace fieldtap {
namespace {

constexpr std::size_t kNumberWidth = 5, kTimeWidth = 11;
constexpr std::string_view kDetailIndent = "        ";

void append_record_number(TextBuffer& out, std::uint64_t no) {
  std::size_t digits = 1;
  for (std::uint64_t limit = 10; digits < kNumberWidth && no >= limit; limit *= 10) ++digits;
  if (digits < kNumberWidth) out.append_spaces(kNumberWidth - digits);
  out << no << ' ';
}

class TextFormat final : public RecordFormat {
 public:
  explicit TextFormat(const TextStyle& style) : style_(style), palette_(Palette::of(style.colour)) {}

  void set_origin(Nanos origin) override { origin_ = previous_ = origin; }

  void append(TextBuffer& out, const Record& record) override {
    append_record_number(out, record.no);
    append_time(out, record.time);
    out << route_of(record);
    append_type(out, record.type->name);
    const std::size_t summary = out.size();
    record.summarize(out);
    make_printable(out, summary);
    if (record.latency != Record::kNoLatency) {
      out << (out.size() > summary ? "  (" : "(");
      append_duration(out, record.latency);
      out << ')';
    }
    for (const Finding& finding : record.findings) append_finding(out, finding);
    while (out.view().back() == ' ') out.truncate(out.size() - 1);
    out << '\n';
    for (const Finding& finding : record.findings) append_advice(out, finding);
    if (style_.verbose) append_details(out, record);
  }

 private:
  struct Route {
    std::string text;  ///< link, device and arrow
    std::uint32_t layout = 0;
  };

  void append_time(TextBuffer& out, Nanos time) {
    if (origin_ == kNever) set_origin(time);
    if (style_.time == TimeStyle::Absolute) {
      append_date(out, time);
    } else {
      append_seconds(out, time - (style_.time == TimeStyle::Delta ? previous_ : origin_), kTimeWidth);
    }
    previous_ = time;
  }

  /// Columns only ever widen, so that a stream stays aligned without being read twice.
  std::string_view route_of(const Record& record) {
    const Conversation& conversation = *record.conversation;
    const std::size_t slot = std::size_t{3} * conversation.id + static_cast<std::size_t>(record.from);
    if (slot >= routes_.size()) routes_.resize(slot + 1);
    Route& route = routes_[slot];
    if (route.layout == layout_) return route.text;

    const std::string link = printable(conversation.link->name), device = printable(device_name(conversation));
    if (display_width(link) > link_width_ || display_width(device) > device_width_) {
      link_width_ = std::max(link_width_, display_width(link));
      device_width_ = std::max(device_width_, display_width(device));
      ++layout_;
    }
    static constexpr std::string_view kArrows[] = {"plc → hmi", "plc ← hmi", "         "};
    TextBuffer text;
    append_padded(text << "  ", link, link_width_);
    append_padded(text << "  ", device, device_width_);
    text << "  " << kArrows[static_cast<std::size_t>(record.from)] << "  ";
    route = {text.str(), layout_};
    return route.text;
  }

  void append_type(TextBuffer& out, std::string_view name) {
    type_width_ = std::max(type_width_, name.size());
    char* at = out.reserve(type_width_ + 2);
    std::memset(at, ' ', type_width_ + 2);
    std::memcpy(at, name.data(), name.size());
    out.commit(at + type_width_ + 2);
  }

  void append_finding(TextBuffer& out, const Finding& finding) const {
    out << "  " << palette_.for_severity(finding.severity) << '[' << name_of(finding.severity) << ' '
        << finding.def->code << ": ";
    const std::size_t text = out.size();
    make_printable(out << finding.text, text);
    out << ']' << palette_.plain;
  }

  /// Once for each kind, since a fault tends to come by the thousand.
  void append_advice(TextBuffer& out, const Finding& finding) {
    const bool first_alarm = finding.severity != Severity::Note && explained_.insert(finding.def).second;
    if (!first_alarm && !style_.verbose) return;
    out << kDetailIndent << palette_.faint << "↳ " << finding.def->advice << palette_.plain << '\n';
  }

  void append_details(TextBuffer& out, const Record& record) const {
    constexpr std::size_t kNameWidth = 12, kMostFrames = 16, kRow = 32, kMostBytes = 16 * kRow;
    const auto line = [&](std::string_view name) -> TextBuffer& {
      append_padded(out << kDetailIndent << palette_.faint, name, kNameWidth);
      return out << palette_.plain << ' ';
    };
    if (!record.source.empty()) line("route") << record.source << " → " << record.destination << '\n';
    if (record.request != 0) line(record.is_message() ? "answers" : "about") << "record " << record.request << '\n';
    if (!record.frames.empty()) {
      line("frames");
      for (std::size_t i = 0; i < std::min(record.frames.size(), kMostFrames); ++i) {
        out << (i > 0 ? ", " : "") << record.frames[i];
      }
      if (record.frames.size() > kMostFrames) out << ", ... " << record.frames.back();
      out << '\n';
    }
    for (const Field& field : record.fields()) {
      append_field_value(line(field.def->name), field);
      out << '\n';
    }
    for (std::size_t at = 0; at < std::min(record.bytes.size(), kMostBytes); at += kRow) {
      line(at == 0 ? "bytes" : "") << SpacedHex{record.bytes.subspan(at, std::min(kRow, record.bytes.size() - at)),
                                                kRow}
                                   << '\n';
    }
    if (record.bytes.size() > kMostBytes) line("") << "... " << record.bytes.size() << " bytes in all\n";
  }

  TextStyle style_;
  Palette palette_;
  Nanos origin_ = kNever, previous_ = 0;
  std::vector<Route> routes_;
  std::uint32_t layout_ = 1;
  std::size_t link_width_ = 4, device_width_ = 10, type_width_ = 14;
  std::set<const FindingDef*> explained_;
};

}  // namespace

std::unique_ptr<RecordFormat> text_format(const TextStyle& style) { return std::make_unique<TextFormat>(style); }

void append_frame_line(TextBuffer& out, const Frame& frame, Nanos origin) {
  append_record_number(out, frame.no);
  append_seconds(out, frame.time - origin, kTimeWidth);
  const std::size_t start = out.size();
  out << "  " << frame.link->name << "  ";
  if (frame.kind == FrameKind::Status) {
    out << chars_of(frame.data);
  } else {
    if (frame.kind == FrameKind::Serial) out << "><="[static_cast<std::size_t>(frame.direction)] << ' ';
    if (frame.kind == FrameKind::Can) {
      out << Hex{frame.can.id, frame.can.extended ? 8 : 3} << (frame.can.error ? " error" : "")
          << (frame.can.remote ? " remote" : "") << (frame.can.fd ? " fd" : "") << ' ';
    }
    out << '[' << frame.data.size() << (frame.data.empty() ? "]" : "] ") << SpacedHex{frame.data, frame.data.size()};
  }
  make_printable(out, start);
  out << '\n';
}

}  // namespace fieldtap
