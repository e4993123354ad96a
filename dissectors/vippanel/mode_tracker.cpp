#include "dissectors/vippanel/mode_tracker.h"

#include <bit>
#include <utility>

namespace fieldtap::vippanel {

ModeTracker::ModeTracker(const LinkOptions& options, bool datagrams)
    : datagrams_(datagrams),
      fixed_(datagrams || options.mode.has_value()),
      allowed_crcs_(options.crcs),
      mode_(options.mode.value_or(datagrams ? kWithCounter | kWithCrc : 0)),
      crcs_(options.crcs),
      reported_crc_(options.crcs),
      inferred_(!options.mode) {
  if (fixed_) return;
  opening_vote_.emplace(allowed_crcs_);
  news_.trailer = true;
}

void ModeTracker::assume(std::uint8_t mode, const std::optional<TrailerVote>& open_vote) {
  mode_ = mode;
  if (!fixed_) opening_vote_ = open_vote;
}

Trailer ModeTracker::trailer_in(std::uint8_t mode) const {
  return Trailer::of(datagrams_ ? kWithCounter | kWithCrc : mode, crcs_);
}

Telegram ModeTracker::peek(Bytes body) const {
  const bool accepts = offered_ && command_for(body[0]).letter == Letter::AcceptMode;
  return read_telegram(body, trailer_in(accepts ? *offered_ : mode_));
}

Telegram ModeTracker::read(Bytes body) {
  if (opening_vote_) vote(body);
  Telegram telegram = peek(body);
  if (telegram.known() && !telegram.sound()) {
    if (offered_ && accepts_offer_unseen(telegram)) {
      enter(*offered_);
      news_.trailer = true;
      telegram = peek(body);
    } else if (changed_unseen(telegram)) {
      telegram = peek(body);
    }
  }
  if (telegram.command->from == Role::Plc) last_command_.assign(body.begin(), body.end());
  return telegram;
}

void ModeTracker::vote(Bytes body) {
  opening_vote_->add(body);
  if (!opening_vote_->empty() && !peek(body).verified()) infer(opening_vote_->winner());
  if (opening_vote_->decided()) opening_vote_.reset();
}

void ModeTracker::infer(Trailer trailer) {
  if (trailer.mode_bits() == trailer_in(mode_).mode_bits()) return;
  mode_ = (mode_ & kKeyBits) | trailer.mode_bits();
  inferred_ = news_.trailer = true;
  offered_.reset();
}

bool ModeTracker::accepts_offer_unseen(const Telegram& misfit) const {
  return misfit.letter() == Letter::Ack && read_telegram(misfit.body, trailer_in(*offered_)).sound();
}

// One side alone proves nothing, for it may be the one at fault: a command and its answer must agree on the trailer.
bool ModeTracker::changed_unseen(const Telegram& misfit) {
  if (misfit.command->from == Role::Plc || last_command_.empty()) return false;
  TrailerVote exchange(allowed_crcs_);
  exchange.add(last_command_);
  exchange.add(misfit.body);
  const Telegram command = read_telegram(last_command_, exchange.winner());
  const Telegram answer = read_telegram(misfit.body, command.trailer);
  if (!command.sound() || !answer.sound()) return false;
  const std::uint8_t bits = answer.trailer.mode_bits();
  if (fixed_ && bits != trailer_in(mode_).mode_bits()) return false;
  // Without a check, damage can look like another mode; but hardly twice running.
  if (!answer.verified() && std::exchange(suspected_, bits) != bits) return false;
  crcs_ = answer.trailer.crcs;
  infer(answer.trailer);
  return true;
}

void ModeTracker::enter(std::uint8_t mode) {
  mode_ = mode;
  inferred_ = false;
  offered_.reset();
  opening_vote_.reset();
}

void ModeTracker::learn_crc(CrcSet matching) {
  crcs_ = matching;
  if (crcs_ == reported_crc_ || !std::has_single_bit(crcs_)) return;
  reported_crc_ = crcs_;
  news_.crc = true;
}

void ModeTracker::follow(const Telegram& telegram) {
  if (telegram.trailer.check == Check::Crc) learn_crc(telegram.trailer.crcs);
  if (telegram.command->from != Role::Plc) suspected_.reset();
  switch (telegram.letter()) {
    case Letter::Reset:
    case Letter::Started:
      enter(0);
      crcs_ = allowed_crcs_;
      news_.trailer = false;
      break;
    case Letter::SetMode:  // the wish stands in for the grant, should the tap miss that
    case Letter::Mode:
      offered_ = telegram.data[0];
      opening_vote_.reset();
      break;
    case Letter::AcceptMode:
      if (offered_) enter(*offered_);
      break;
    case Letter::Status:
      mode_ = (mode_ & ~kKeyBits) | (telegram.data[0] & kKeyBits);
      inferred_ = false;
      break;
    default: break;
  }
}

void ModeTracker::observe_key_bits(std::uint8_t bits) {
  if (!inferred_ || (mode_ & bits) == bits) return;
  mode_ |= bits;
  news_.key_bits = true;
}

ModeTracker::News ModeTracker::take_news() { return std::exchange(news_, {}); }

}  // namespace fieldtap::vippanel
