#include <algorithm>
#include <map>
#include <set>

#include "analysis/output/elastic_columns.h"
#include "analysis/output/notation.h"
#include "base/short_copy.h"
#include "fieldtap/protocol.h"
#include "fieldtap/record_format.h"
#include "fieldtap/registry.h"
#include "fieldtap/text.h"

namespace fieldtap {
namespace {

constexpr std::size_t kNumberWidth = 5, kTimeWidth = 11;
constexpr std::string_view kDetailIndent = "        ";

void append_record_number(TextBuffer& out, std::uint64_t no) {
  if (no < 10'000) pad_for_number(out, no, kNumberWidth);
  out << no << ' ';
}

/// "client → server" or "client ← server". The device is always on the right.
std::string direction_text(const Protocol& protocol, Role from) {
  if (from == Role::Unknown) return "";
  const Role device = protocol.device_role;
  return std::string(role_name(protocol, opposite(device)))
      .append(from == device ? " ← " : " → ")
      .append(role_name(protocol, device));
}

class alignas(kCacheLine) TextFormat final : public RecordFormat {
 public:
  explicit TextFormat(const TextStyle& style) : style_(style), palette_(Palette::of(style.colour)) {}

  void set_origin(Nanos origin) override { origin_ = previous_ = origin; }

  [[gnu::flatten]] void append(TextBuffer& out, const Record& record) override {
    if (record.type->name.size() > columns_.width(kTypeColumn)) widen_type_column(out, record);
    const Route& route = route_of(out, record);
    const std::size_t start = out.size();
    append_record_number(out, record.no);
    append_time(out, record.time);
    const std::size_t route_start = out.size();
    append_route_and_type(out, route.text, record.type->name);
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
    const std::size_t type_end = std::min(summary - 1, out.size());
    out << '\n';
    for (const Finding& finding : record.findings) append_advice(out, finding);
    if (style_.verbose) append_details(out, record);
    if (columns_.settling()) {
      columns_.remember(
          out, start,
          {route_start + route.link_end, route_start + route.device_end, route_start + route.direction_end, type_end});
    }
  }

 private:
  enum Column : std::uint8_t { kLinkColumn, kDeviceColumn, kDirectionColumn, kTypeColumn };
  struct Route {
    std::string text;  ///< link, device and direction
    std::uint32_t link_end = 0, device_end = 0, direction_end = 0;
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

  const Route& route_of(TextBuffer& out, const Record& record) {
    const std::size_t slot = std::size_t{3} * record.conversation->id + static_cast<std::size_t>(record.from);
    const Route* route = slot < routes_.size() ? routes_[slot] : nullptr;
    return route != nullptr && route->layout == columns_.layout() ? *route : update_route(out, record, slot);
  }

  [[gnu::noinline]] const Route& update_route(TextBuffer& out, const Record& record, std::size_t slot) {
    const Conversation& of = *record.conversation;
    if (slot >= routes_.size()) routes_.resize(slot + 1);
    if (routes_[slot] == nullptr)
      routes_[slot] = &shared_routes_[{of.link, of.protocol, of.server, of.label, record.from}];
    if (routes_[slot]->layout != columns_.layout()) *routes_[slot] = make_route(out, record);
    return *routes_[slot];
  }

  Route make_route(TextBuffer& out, const Record& record) {
    const std::string direction = direction_text(*record.conversation->protocol, record.from);
    const std::string link = printable(record.link().name), device = printable(device_name(*record.conversation));
    columns_.fit(out, kLinkColumn, display_width(link));
    columns_.fit(out, kDeviceColumn, display_width(device));
    columns_.fit(out, kDirectionColumn, display_width(direction));
    TextBuffer text;
    append_padded(text << "  ", link, columns_.width(kLinkColumn));
    const auto link_end = static_cast<std::uint32_t>(text.size());
    append_padded(text << "  ", device, columns_.width(kDeviceColumn));
    const auto device_end = static_cast<std::uint32_t>(text.size());
    append_padded(text << "  ", direction, columns_.width(kDirectionColumn));
    const auto direction_end = static_cast<std::uint32_t>(text.size());
    text << "  ";
    return {text.str(), link_end, device_end, direction_end, columns_.layout()};
  }

  /// Lines that are already printed cannot be widened. After that point, the column grows only once, to fit the
  /// protocol's longest type name.
  [[gnu::noinline]] void widen_type_column(TextBuffer& out, const Record& record) {
    columns_.fit(out, kTypeColumn, record.type->name.size());
    if (columns_.settling()) return;
    for (const TypeDef* type : record.protocol->types) columns_.fit(out, kTypeColumn, type->name.size());
  }

  void append_route_and_type(TextBuffer& out, std::string_view route, std::string_view type) const {
    // Blanks in whole blocks need no call.
    constexpr std::size_t kBlock = 32;
    const std::size_t width = columns_.width(kTypeColumn) + 2;
    char* at = out.reserve(route.size() + width + kBlock);
    copy_short(at, route.data(), route.size());
    at += route.size();
    std::memset(at, ' ', kBlock);
    if (width > kBlock) std::memset(at, ' ', width);
    copy_short(at, type.data(), type.size());
    out.commit(at + width);
  }

  [[gnu::noinline]] void append_finding(TextBuffer& out, const Finding& finding) const {
    out << "  " << palette_.for_severity(finding.severity) << '[' << name_of(finding.severity) << ' '
        << finding.def->code << ": ";
    const std::size_t text = out.size();
    make_printable(out << finding.text, text);
    out << ']' << palette_.plain;
  }

  /// Printed once for each kind of finding, because a fault can repeat thousands of times.
  [[gnu::noinline]] void append_advice(TextBuffer& out, const Finding& finding) {
    const bool first_alarm = finding.severity != Severity::Note && explained_.insert(finding.def).second;
    if (!first_alarm && !style_.verbose) return;
    out << kDetailIndent << palette_.faint << "↳ " << finding.def->advice << palette_.plain << '\n';
  }

  [[gnu::noinline]] void append_details(TextBuffer& out, const Record& record) const {
    constexpr std::size_t kNameWidth = 12, kMaxFrames = 16, kRow = 32, kMaxBytes = 16 * kRow;
    const auto line = [&](std::string_view name) -> TextBuffer& {
      append_padded(out << kDetailIndent << palette_.faint, name, kNameWidth);
      return out << palette_.plain << ' ';
    };
    if (!record.source.empty()) line("route") << record.source << " → " << record.destination << '\n';
    if (record.request != 0) line(record.is_message() ? "response to" : "about") << "record " << record.request << '\n';
    if (!record.frames.empty()) {
      line("frames");
      for (std::size_t i = 0; i < std::min(record.frames.size(), kMaxFrames); ++i) {
        out << (i > 0 ? ", " : "") << record.frames[i];
      }
      if (record.frames.size() > kMaxFrames) out << ", ... " << record.frames.back();
      out << '\n';
    }
    for (const Field& field : record.fields()) {
      append_field_value(line(field.def->name), field);
      out << '\n';
    }
    for (std::size_t at = 0; at < std::min(record.bytes.size(), kMaxBytes); at += kRow) {
      line(at == 0 ? "bytes" : "") << SpacedHex{record.bytes.subspan(at, std::min(kRow, record.bytes.size() - at)),
                                                kRow}
                                   << '\n';
    }
    if (record.bytes.size() > kMaxBytes) line("") << "... " << record.bytes.size() << " bytes in total\n";
  }

  TextStyle style_;
  Palette palette_;
  Nanos origin_ = kNever, previous_ = 0;
  /// A device's clients share its routes, since there may be thousands of clients.
  std::map<std::tuple<const LinkInfo*, const Protocol*, std::string, std::string, Role>, Route> shared_routes_;
  std::vector<Route*> routes_;  ///< by conversation and role
  ElasticColumns columns_;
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
