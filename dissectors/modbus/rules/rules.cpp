#include "dissectors/modbus/rules/rules.h"

#include "dissectors/modbus/codec/pdu.h"

namespace fieldtap::modbus {
namespace {

constexpr void (*kRules[])(Inquiry&, const BusLog&) = {find_framing_mismatch,
                                                       find_faulty_requests,
                                                       find_missing_requests,
                                                       find_echo_in_place_of_responses,
                                                       find_swapped_crcs,
                                                       find_truncated_responses,
                                                       find_lost_first_bytes,
                                                       find_wrong_transactions,
                                                       find_wide_registers,
                                                       explain_emac200_quirks,
                                                       find_two_clients,
                                                       find_slow_units,
                                                       find_duplicate_addresses,
                                                       find_wrong_responses,
                                                       find_unreadable_responses,
                                                       find_stray_bytes,
                                                       find_ignored_requests,
                                                       find_silent_units_behind_a_gateway,
                                                       find_exceptions};

class ModbusDiagnoser final : public diagnosis::Diagnoser {
 public:
  [[gnu::flatten]] void observe(const Record& record) override { log_.observe(record); }

  void conclude(Inquiry& inquiry) const override {
    for (const BusLog& bus : log_.buses()) {
      for (const auto rule : kRules) rule(inquiry, bus);
    }
  }

  void review(Inquiry& inquiry) const override {
    for (const BusLog& bus : log_.buses()) review_absent_units(inquiry, bus);
  }

  Symptom symptom_of(const FindingDef& finding) const override {
    if (&finding == &kBadCrc || &finding == &kTruncated) return Symptom::Damage;
    if (&finding == &kUnsolicited || &finding == &kMismatch || &finding == &kLateResponse) return Symptom::Disorder;
    return usual_symptom_of(finding);
  }

  bool reports_silence(const Record& record) const override {
    const std::int64_t code = record.integer(kExceptionCode);
    return code == kNoGatewayPath || code == kNoGatewayTarget;
  }

 private:
  TrafficLog log_;
};

}  // namespace

void claim_temporary_misses(Inquiry& inquiry, Cause& cause, const UnitLog& unit) {
  const diagnosis::DeviceFacts& facts = inquiry.facts(*unit.conversation);
  if (!facts.heard) return;
  const std::uint64_t lasting =
      facts.misses_since.count >= diagnosis::DeviceFacts::kMissesOfAnOutage ? facts.misses_since.count : 0;
  const std::uint64_t open = inquiry.unexplained(*unit.conversation, kNoResponse);
  inquiry.claim(cause, *unit.conversation, kNoResponse, open - std::min(open, lasting));
}

void claim_bus_damage(Inquiry& inquiry, Cause& cause, const BusLog& bus) {
  for (const UnitLog* unit : bus.units) {
    for (const Symptom symptom : {Symptom::Damage, Symptom::Disorder})
      inquiry.claim(cause, *unit->conversation, symptom);
    claim_temporary_misses(inquiry, cause, *unit);
  }
}

std::string first_text(const Inquiry& inquiry, const UnitLog& unit, const FindingDef& finding) {
  const diagnosis::FindingFacts* facts = inquiry.facts(*unit.conversation).find(finding);
  return facts != nullptr ? facts->first_text : "";
}

std::string details(std::uint64_t count, const std::string& first) {
  return (count == 1 ? ": " : "; for example, ") + first;
}

std::string name_of(const UnitLog& unit) { return diagnosis::name_in_text(*unit.conversation); }

std::unique_ptr<diagnosis::Diagnoser> make_diagnoser() { return std::make_unique<ModbusDiagnoser>(); }

}  // namespace fieldtap::modbus
