// The part of Session that turns deliveries into records and checks their commands.
#include <fmt/core.h>

#include <algorithm>

#include "dissectors/lse/codec/codec.h"
#include "dissectors/lse/session/session.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::lse {

namespace {

/// Whether these bytes are also valid as a PLC command of variable length.
bool is_valid_long_command(Bytes bytes) {
  const Command& command = command_for(bytes[0]);
  const bool open_ended = std::ranges::any_of(command.layout, [](const Slot& slot) {
    using enum Slot::Shape;
    return slot.shape == Utf16 || slot.shape == Latin1 || slot.shape == Octets || slot.shape == Rest;
  });
  if (!open_ended || !command.may_come_from(Role::Plc)) return false;
  CommandReader reader;
  reader.read(command, Role::Plc, bytes);
  return reader.fit() != Fit::Short;
}

}  // namespace

const Command& Session::command_in(Role from, const Delivery& delivery) const {
  const bool firmware = firmware_announced_ && from == Role::Plc && delivery.kind != Delivery::Kind::Single &&
                        (!timed_ || delivery.first - *firmware_announced_ < kFirmwareWindow);
  if (firmware) return command_for(Code::Firmware);
  return delivery.bytes.empty() ? command_for(Code::Unknown) : command_for(delivery.bytes[0]);
}

Record& Session::start_record(const Command& command, Role from, const Delivery& delivery) {
  Record& record = host_.start(conversation_, command.type, from, delivery.first, delivery.last);
  record.frames = delivery.frames;
  record.bytes = delivery.bytes;
  record.asks = command.asks(from);
  if (command.code == Code::FlashWrite && from == Role::Hmi) record.traits = 0;
  record.add(kNode, node_address_.node);
  return record;
}

Record& Session::start_event(Role from, Nanos time) {
  Record& event = host_.start(conversation_, kEvent, from, time, time);
  event.add(kNode, node_address_.node);
  return event;
}

void Session::emit(Role from, const Delivery& delivery) {
  if (long_work_assumed_ || delivery.headless) update_assumed_work(from, delivery);
  if (delivery.kind == Delivery::Kind::Stray) return emit_stray(from, delivery);
  const bool incomplete = delivery.kind == Delivery::Kind::Incomplete;
  const bool maybe_firmware = may_be_firmware(from, delivery);
  const bool is_firmware = maybe_firmware && !is_valid_long_command(delivery.bytes);
  const Command& command = incomplete    ? command_for(Code::Incomplete)
                           : is_firmware ? command_for(Code::Firmware)
                                         : command_in(from, delivery);
  if (from == Role::Plc && command.code != Code::Alive) plc_has_commanded_ = true;
  if (maybe_firmware && !is_long_work(command.code)) assume_firmware_pause(delivery);
  Record& record = start_record(command, from, delivery);
  if (!delivery.findings.empty()) record.findings = delivery.findings;
  if (is_firmware)
    record.flag(kCapturePartial,
                "this is not a valid command, so it is probably firmware whose update_software was sent before the "
                "capture started");
  const Fit fit = read_fields(command, record, text_);
  add_name(record);
  record.add(kLength, static_cast<std::int64_t>(delivery.length)).with_traits(incomplete ? 0 : kDerived);
  record.add(kAcked, delivery.acked);
  record.add(kRetries, delivery.retries);
  if (delivery.kind == Delivery::Kind::Single) {
    record.add(kCounter, delivery.counter);
  } else {
    record.add(kPacks, static_cast<std::int64_t>(packs_for(delivery.length)));
  }
  if (delivery.dropped) record.add(kDropped, true);

  if (!command.may_come_from(from)) {
    record.flag(kWrongDirection, fmt::format("{} was sent on id {:#05x}, which belongs to {}", command.type.name,
                                             node_address_.id_of(from), side_name(from)));
  }
  if (fit == Fit::Short) {
    record.flag(kBadLength, fmt::format("this {} is too short: it has only {}", command.type.name,
                                        counted(delivery.length, "byte")));
  }
  if (!queries_.all().empty()) pair_response(command, record);
  if (fit != Fit::Short && command.may_come_from(from)) check_command(command, record);
  if (record.asks) {
    emit_query(command, record, delivery);
  } else {
    host_.emit(record);
  }
}

void Session::emit_stray(Role from, const Delivery& delivery) {
  Record& event = start_event(from, delivery.first);
  event.end_time = delivery.last;
  event.frames = delivery.frames;
  event.bytes = delivery.bytes;
  event.findings = delivery.findings;
  if (!delivery.bytes.empty()) event.add_data(kData, delivery.bytes).at(0, delivery.bytes.size());
  host_.emit(event);
}

[[gnu::noinline]] void Session::preview(Role from, const Frame& frame, Bytes bytes) {
  const Delivery& open = *side(from).reassembler.open();
  const Command& command = command_in(from, open);
  Record& record = start_record(command, from, open);
  record.frames = {&frame.no, 1};
  record.bytes = bytes;
  read_fields(command, record, text_);
  add_name(record);
  if (const Query* query = queries_.find(command.code, from, subject_of(record), record.time))
    record.request = query->no;
  host_.preview(record);
}

void Session::check_command(const Command& command, Record& record) {
  if (command.code == Code::ListAdd) describe_item(record);
  if (command.code == Code::Update || command.code == Code::Variable) {
    if (flash_.state().project) describe_value(record);
  } else {
    update_flash(command.code, record);
  }
  switch (command.code) {
    case Code::Unknown:
      record.flag(kUnknownCommand, fmt::format("unknown command code {:#04x}", record.bytes[0]));
      break;
    case Code::FlashError:
      record.flag(kFlashRefused, fmt::format("the terminal rejected file {}", record.integer(kFile)));
      break;
    case Code::ErrorNotice: record.flag(kDownloadFailed, "the PLC sent error_notice instead of run"); break;
    case Code::FlashErase:
      if (!record.has(kNoAck)) other_project_.reset();
      break;
    case Code::UpdateSoftware:
      if (!record.has(kNoAck)) firmware_announced_ = record.end_time;
      break;
    case Code::Firmware:
      firmware_announced_.reset();
      long_work_ends_ = record.end_time + kFirmwarePause;
      break;
    case Code::FileCrc:
    case Code::FlashWrite:
      if (record.integer(kFile, -1) == kProjectFile) check_project(record);
      break;
    case Code::Run:
    case Code::ProjectInfo: check_project(record); break;
    default:
      if (other_project_ && record.find(kVar) != nullptr) report_other_project(record);
      break;
  }
}

}  // namespace fieldtap::lse
