#include <fmt/core.h>

#include <algorithm>

#include "replay/modbus/machine.h"
#include "replay/modbus/served_unit.h"

namespace fieldtap::modbus {
namespace {

class RegisterBank final : public Machine {
 public:
  RegisterBank(const Station& station, std::span<const UnitMirror* const> initial) : station_(station) {
    for (const UnitMirror* mirror : initial) {
      const auto id = static_cast<std::uint8_t>(mirror->unit());
      if (serves(id) && !units_[id]) units_[id] = std::make_unique<ServedUnit>(id, station.names, mirror->tables());
    }
    for (const std::uint8_t id : station.units) find(id);
  }

  void answer(std::uint8_t unit, const Pdu& request, Nanos /*now*/, ByteVector& response) override {
    if (station_.is_broadcast(unit)) {
      broadcast(request);
    } else if (ServedUnit* served = find(unit)) {
      served->execute(request, response);
    } else if (has_mbap(station_.framing)) {
      append_exception(response, request.code(), kNoGatewayTarget);
    }
  }

  void set(const Target& target, const Value& value, Nanos /*now*/) override {
    ServedUnit* served = find(target.unit);
    if (served == nullptr) throw Error(fmt::format("unit {} is not served here; add it to unit=", target.unit));
    served->set(target.entry, value);
  }

  std::vector<DeviceView> views() const override {
    std::vector<DeviceView> views;
    for (int id = 0; id < static_cast<int>(units_.size()); ++id) {
      if (units_[id]) views.push_back(units_[id]->tables().view(id, station_.names));
    }
    if (views.empty()) views.push_back(newcomer(kUsualUnit).tables().view(kUsualUnit, station_.names));
    return views;
  }

 private:
  bool serves(std::uint8_t id) const {
    const std::vector<std::uint8_t>& listed = station_.units;
    return listed.empty() || std::find(listed.begin(), listed.end(), id) != listed.end();
  }

  /// A unit that is first addressed now has heard the broadcasts all the same.
  ServedUnit newcomer(std::uint8_t id) const { return {id, station_.names, unaddressed_.tables()}; }

  ServedUnit* find(std::uint8_t id) {
    // Over MBAP, 0 and 255 mean the device at this IP address.
    const bool itself = has_mbap(station_.framing) && (id == 0 || id == 255);
    if (!units_[id] && itself && (station_.units.empty() || !serves(id))) id = station_.default_unit();
    if (!units_[id] && serves(id)) units_[id] = std::make_unique<ServedUnit>(newcomer(id));
    return units_[id].get();
  }

  void broadcast(const Pdu& request) {
    if (request.function->reads()) return;
    ByteVector unsent;
    unaddressed_.execute(request, unsent);
    for (const auto& unit : units_) {
      if (unit) unit->execute(request, unsent);
    }
  }

  const Station& station_;
  std::array<std::unique_ptr<ServedUnit>, 256> units_;
  ServedUnit unaddressed_{kBroadcastUnit, station_.names};
};

}  // namespace

std::unique_ptr<Machine> make_register_bank(const Station& station, std::span<const UnitMirror* const> initial) {
  return std::make_unique<RegisterBank>(station, initial);
}

}  // namespace fieldtap::modbus
