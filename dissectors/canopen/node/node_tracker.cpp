#include "dissectors/canopen/node/node_tracker.h"

#include <fmt/core.h>

#include <utility>

#include "dissectors/canopen/descriptors.h"
#include "dissectors/canopen/monitors/node_monitors.h"
#include "dissectors/canopen/sdo/sdo_record.h"
#include "dissectors/canopen/standard/code_names.h"
#include "dissectors/canopen/standard/objects.h"
#include "fieldtap/text.h"

namespace fieldtap::canopen {

Record& start_record(DissectorHost& host, const Conversation& conversation, const TypeDef& type, Role from,
                     const Frame& frame) {
  Record& record = host.start(conversation, type, from, frame.time, frame.time);
  record.frames = {&frame.no, 1};
  record.bytes = frame.data;
  return record;
}

NodeTracker::NodeTracker(int id, const DissectorSetup& setup, Nanos timeout, BusRouter& bus)
    : id_(id),
      host_(setup.host),
      bus_(bus),
      previews_(setup.previews),
      timeout_(timeout),
      dictionary_(dictionary_for(setup.maps, id)),
      sdo_(*this, timeout),
      pdos_(id, dictionary_),
      monitors_(std::make_unique<Monitors>(id, dictionary_)) {}

NodeTracker::~NodeTracker() = default;

void NodeTracker::set_variant(std::unique_ptr<NodeVariant> variant, Nanos timeout) {
  variant_ = std::move(variant);
  dictionary_ = variant_->dictionary();
  timeout_ = timeout;
  sdo_.set_timeout(timeout);
  if (conversation_ != nullptr) same_device_as_ = std::exchange(conversation_, nullptr);
}

void NodeTracker::move_to(int new_id) {
  device_left_ = true;
  bus_.move_node(*this, new_id);
}

void NodeTracker::take_over_from(NodeTracker& before) {
  if (before.variant_) set_variant(before.variant_->clone(), before.timeout_);
  same_device_as_ = &before.conversation();
  device_left_ = false;
  heartbeat_ = {};
}

const Conversation& NodeTracker::conversation() {
  if (conversation_ != nullptr) return *conversation_;
  ConversationKey key{fmt::format("{}:node={}", variant_ ? known_variant().dialect : "canopen", id_),
                      fmt::format("node {}", id_), id_};
  if (variant_) key.spec += variant_->spec_options();
  if (timeout_ != sdo::kDefaultTimeout) key.spec += fmt::format(",timeout={}us", timeout_ / kMicrosecond);
  if (device_number_ > 1) key.label += fmt::format(" #{}", device_number_);
  if (variant_) key.label += fmt::format(" ({})", known_variant().label);
  key.same_device_as = same_device_as_;
  conversation_ = &host_.conversation(key);
  return *conversation_;
}

Record& NodeTracker::start(const TypeDef& type, Role from, const Frame& frame) {
  Record& record = start_record(host_, conversation(), type, from, frame);
  record.add(kNode, id_);
  return record;
}

[[gnu::flatten]] void NodeTracker::feed_sdo(Role from, const Frame& frame) {
  sdo_.feed(from, frame);
  host_.wake_at(deadline());
}

Record& NodeTracker::start_transfer(const SdoTransfer& transfer) {
  Record& record =
      host_.start(conversation(), transfer.write ? kSdoWrite : kSdoRead, Role::Plc, transfer.first, transfer.last);
  record.add(kNode, id_);
  const ObjectKey key = transfer.key;
  const Entry* entry = variant_ ? dictionary_->find(key) : dictionary_->find_or_standard(key);
  add_sdo_fields(record, transfer, entry, named_);
  if (entry != nullptr && entry->type.kind == DataType::Kind::Text && transfer.result == SdoTransfer::Result::Ok &&
      record.find(kNamed) == nullptr) {
    add_latin1_text(*entry, transfer.data(), record);
  }
  return record;
}

void NodeTracker::on_request(const SdoTransfer& transfer) {
  if (previews_) host_.preview(start_transfer(transfer));
  if (variant_) variant_->on_sdo_request(*this, transfer);
  // CiA 302's program control switches between boot loader and application.
  if (transfer.write && index_of(transfer.key) == kProgramControlIndex) heartbeat_.expect_reset(transfer.last);
}

void NodeTracker::on_transfer(SdoTransfer& transfer) {
  const bool succeeded = transfer.result == SdoTransfer::Result::Ok;
  if (succeeded && !variant_) learn_profile(transfer);
  Record& record = start_transfer(transfer);
  add_sdo_result(record, transfer);
  if (variant_) {
    variant_->add_sdo_findings(transfer, record);
  } else {
    flag_short_frames(record, transfer);
  }
  if (index_of(transfer.key) >= kFirstProfileIndex) add_profile(record);
  if (succeeded && !variant_) check_value(transfer, record);
  host_.emit(record);
  if (transfer.answered) {
    heartbeat_.note_activity();
    monitors_->nmt.on_sdo_response(transfer.first);
  }
  if (variant_) {
    variant_->on_sdo_end(*this, transfer);
  } else if (succeeded && index_of(transfer.key) < kFirstManufacturerIndex) {
    learn(transfer);
  }
}

void NodeTracker::on_strays(SdoTransfer& run) {
  Record& record = host_.start(conversation(), kEvent, Role::Unknown, run.first, run.last);
  record.add(kNode, id_);
  record.frames = run.frames;
  record.findings.swap(run.findings);
  host_.emit(record);
}

void NodeTracker::on_extra_response(const ExtraSdoResponse& extra, const Frame& frame) {
  Record& record = start(kEvent, Role::Hmi, frame);
  record.add(kIndex, index_of(extra.key)).at(1, 2);
  record.add(kSubindex, subindex_of(extra.key)).at(3, 1);
  if (extra.kind != ExtraSdoResponse::Kind::Late) {
    record.findings.push_back(second_response_finding(extra.key, extra.kind == ExtraSdoResponse::Kind::SecondEqual));
  } else if (record.link().timed) {
    record.latency = std::max<Nanos>(frame.time - extra.requested_at, 0);
    record.flag(kSdoStray, fmt::format("a late response for {}, {} after its request", key_text(extra.key),
                                       format_duration(record.latency)));
  } else {
    record.flag(kSdoStray, fmt::format("a late response for {}", key_text(extra.key)));
  }
  host_.emit(record);
}

void NodeTracker::learn(const SdoTransfer& transfer) {
  if (!sdo::fits_expedited(transfer.data().size())) return;
  const auto value = static_cast<std::uint32_t>(little_endian(transfer.data()));
  if (transfer.key == kHeartbeatObject) {
    heartbeat_.set_period((value & 0xFFFF) * kMillisecond, transfer.last, 0);
    if (transfer.write) monitors_->duplicates.restart();
  } else if (transfer.write && (transfer.key == key_of(kStoreParametersIndex, kAllParameters) ||
                                transfer.key == key_of(kStoreParametersIndex, kCommunicationParameters))) {
    pdos_.save();
  } else if (transfer.key == kSyncIdObject || transfer.key == kEmcyIdObject) {
    route_service(transfer.key, transfer.data());
  } else if (const Pdo* pdo = pdos_.learn_from_sdo(transfer.key, transfer.data(), transfer.write)) {
    bus_.route_pdo(*this, *pdo);
  }
  if (PdoTable::is_mapping(transfer.key)) monitors_->noted_pdos = monitors_->contradicted_pdos = {};
}

void NodeTracker::route_service(ObjectKey key, Bytes cob_id) {
  bus_.route_service(*this, key, static_cast<std::uint32_t>(little_endian(cob_id)) & ~kCobIdProducesSync);
}

void NodeTracker::route_configured_services() {
  if (dictionary_->node() != id_) return;
  for (const ObjectKey key : {kSyncIdObject, kEmcyIdObject}) {
    const Entry* entry = dictionary_->find(key);
    if (entry != nullptr && entry->initial) route_service(key, entry->initial_for(id_));
  }
}

void NodeTracker::await_boot_up(Nanos now) {
  monitors_->nmt.await_boot_up(now);
  host_.wake_at(deadline());
}

void NodeTracker::feed_heartbeat(const Frame& frame) {
  const int state = frame.data[0] & ~kGuardToggle;
  const bool toggle = (frame.data[0] & kGuardToggle) != 0;
  if (state == kBootUp) {
    sdo_.node_restarted();
    guard_request_ = 0;
    guard_toggle_.reset();
    if (variant_) variant_->on_boot_up();
    may_move_ = false;
    pdos_.restart();
    monitors_->noted_pdos.reset();
    monitors_->duplicates.restart();
    // Devices are often set up one after the other at their factory id, so this is another one.
    if (std::exchange(device_left_, false)) {
      ++device_number_;
      conversation_ = same_device_as_ = nullptr;
    }
  }
  Record& record = start(kHeartbeat, Role::Hmi, frame);
  record.add(kState, state).at(0, 1);
  const bool guarded = guard_request_ != 0 || toggle;
  if (guarded) add_guard_response(record, toggle);
  monitors_->nmt.on_heartbeat(state, record);
  if (state != kBootUp) {
    monitors_->duplicates.on_heartbeat(state, record);
    heartbeat_.beat(frame.time, guarded);
    host_.wake_at(heartbeat_.deadline());
  } else {
    record.traits = 0;
    if (heartbeat_.boot()) record.flag(kReboot, "the node was running, and sent a boot-up without a reset command");
  }
  last_heartbeat_ = host_.emit(record);
}

void NodeTracker::add_guard_response(Record& record, bool toggle) {
  record.add(kToggle, toggle).at(0, 1);
  if (guard_toggle_ == toggle && guard_request_ != 0) {
    record.flag(kGuardToggleStuck, fmt::format("toggle bit {:d} twice in a row", toggle));
  }
  guard_toggle_ = toggle;
  record.request = std::exchange(guard_request_, 0);
  if (record.request != 0 && record.link().timed) record.latency = std::max<Nanos>(record.time - guard_time_, 0);
}

void NodeTracker::feed_guard_request(const Frame& frame) {
  Record& record = start(kGuardRequest, Role::Plc, frame);
  record.asks = true;
  guard_request_ = host_.emit(record);
  guard_time_ = frame.time;
  heartbeat_.guard_requested(frame.time);
  monitors_->duplicates.on_guard_request();
  host_.wake_at(heartbeat_.deadline());
}

void NodeTracker::take_nmt_command(std::uint8_t command, bool addressed, Nanos now) {
  if (command == kNmtResetNode || command == kNmtResetCommunication) heartbeat_.expect_reset(now);
  monitors_->duplicates.on_command();
  if (variant_) return;
  monitors_->nmt.on_command(command, addressed, now);
  if (may_move_) monitors_->nmt.cancel_boot_up();
  host_.wake_at(deadline());
}

Nanos NodeTracker::deadline() const {
  return std::min({sdo_.deadline(), heartbeat_.deadline(), monitors_->nmt.deadline()});
}

void NodeTracker::expire() {
  const Nanos due = deadline();
  if (due == sdo_.deadline()) {
    sdo_.expire();
  } else if (due == heartbeat_.deadline()) {
    report_heartbeat_timeout();
  } else {
    report_missing_boot_up();
  }
}

void NodeTracker::report_missing_boot_up() {
  const Nanos when = monitors_->nmt.deadline();
  monitors_->nmt.cancel_boot_up();
  Record& record = host_.start(conversation(), kEvent, Role::Hmi, when, when);
  record.add(kNode, id_);
  record.flag(kNoBootUp, fmt::format("no boot-up within {} of the reset", format_duration(NmtMonitor::kBootTimeout)));
  host_.emit(record);
}

void NodeTracker::report_heartbeat_timeout() {
  const Nanos when = heartbeat_.deadline();
  Record& record = host_.start(conversation(), kEvent, Role::Hmi, when, when);
  record.add(kNode, id_);
  record.request = guard_request_ != 0 ? guard_request_ : last_heartbeat_;
  record.flag(kHeartbeatLost,
              fmt::format("no {} for more than {}; the period is {} ({})",
                          heartbeat_.guarded() ? "guarding response" : "heartbeat",
                          format_duration(when - heartbeat_.last_beat()), format_duration(heartbeat_.period()),
                          heartbeat_.period_was_read() ? "from object 1017" : "measured"));
  heartbeat_.disarm();
  host_.emit(record);
}

void NodeTracker::interrupt(std::string_view why) {
  sdo_.interrupt(why);
  heartbeat_.disarm();
  monitors_->nmt.forget();
  monitors_->duplicates.restart();
  guard_request_ = 0;
  guard_toggle_.reset();
}

}  // namespace fieldtap::canopen
