#include "fieldtap/record.h"

#include "fieldtap/protocol.h"

namespace fieldtap {

[[gnu::noinline]] void Record::flag(const FindingDef& def, Severity severity, std::string text) {
  findings.push_back({&def, severity, std::move(text)});
}

const Field* Record::find(std::string_view name) const {
  for (const Field& field : fields()) {
    if (field.def->name == name) return &field;
  }
  return nullptr;
}

bool Record::has(const FindingDef& def) const {
  for (const Finding& finding : findings) {
    if (finding.def == &def) return true;
  }
  return false;
}

bool Record::has_finding_of(Severity at_least) const {
  for (const Finding& finding : findings) {
    if (finding.severity >= at_least) return true;
  }
  return false;
}

void Record::summarize(TextBuffer& out) const {
  if (is_message()) {
    protocol->summarize(*this, out);
  } else if (type == &kGarbage) {
    out << bytes.size() << (bytes.size() == 1 ? " byte: " : " bytes: ") << SpacedHex{bytes};
  } else if (!findings.empty()) {
    out << findings.front().def->title;
  }
}

std::string Record::summary() const {
  TextBuffer out;
  summarize(out);
  return out.str();
}

[[gnu::noinline]] void Record::drop_findings() { findings.clear(); }
void Record::copy_findings(const Record& other) { findings = other.findings; }

[[gnu::noinline]] void Record::too_many_fields() {
  throw std::logic_error("a dissector gave a record more than kMaxFields fields");
}

}  // namespace fieldtap
