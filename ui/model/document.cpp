#include "ui/model/document.h"

#include <algorithm>

#include <mutex>
#include "analysis/captures.h"
#include "base/platform/paths.h"
#include "base/platform/process.h"
#include "capture/links/link.h"
#include "capture/links/live_source.h"
#include "fieldtap/registry.h"
#include "fieldtap/text.h"
#include "replay/session/traffic_recognizer.h"
#include "ui/model/folders.h"
#include "ui/model/labels.h"

namespace fieldtap::ui {
namespace {

std::size_t half_of_memory() { return static_cast<std::size_t>(platform::physical_memory() / 2); }

IdleHandler idle_handler_of(store::Intake& intake) {
  return [&intake](std::optional<Nanos> now) { return intake.idle(now); };
}

store::Loader::Feed file_feed(const std::vector<std::string>& paths, const DecodeSettings& settings) {
  return [paths, settings](store::Intake& intake) {
    intake.read(*open_captures(paths, settings, idle_handler_of(intake)));
  };
}

std::string role_word(Role role, const DecodeSettings& decoding) {
  if (decoding.choices.empty()) return std::string(name_of(role));
  return std::string(role_name(*find_dialect(decoding.choices[0].dialect).protocol, role));
}

}  // namespace

struct Document::LinkNote {
  std::mutex mutex;
  std::string text;
};

store::Loader::Feed Document::link_feed(const std::vector<std::string>& links, std::shared_ptr<LinkNote> note) {
  return [links, latest = std::move(note)](store::Intake& intake) {
    const auto on_note = [&latest](std::string_view text) {
      const std::lock_guard lock(latest->mutex);
      latest->text = text;
    };
    LiveSource source(links,
                      {.on_idle = idle_handler_of(intake), .on_note = on_note, .recognize = is_known_serial_traffic});
    intake.read(source);
  };
}

std::string Document::link_note() const {
  if (!link_note_) return "";
  const std::lock_guard lock(link_note_->mutex);
  return link_note_->text;
}

Document::Document(std::vector<std::string> inputs, const Profile& profile, std::function<void()> wake) {
  const auto links = static_cast<std::size_t>(std::count_if(inputs.begin(), inputs.end(), is_link));
  if (links > 0 && links < inputs.size())
    throw Error("files and links cannot be opened together; choose one or the other");
  std::vector<std::string> names = inputs;
  if (links == 0) std::transform(names.begin(), names.end(), names.begin(), file_name_of);
  std::replace(names.begin(), names.end(), std::string("-"), std::string("standard input"));
  title_ = join(names, " + ");
  from_links_ = links > 0;
  if (from_links_) link_note_ = std::make_shared<LinkNote>();
  if (links == 0 && std::all_of(inputs.begin(), inputs.end(), is_plain_file)) files_ = inputs;
  start(profile, from_links_ ? link_feed(inputs, link_note_) : file_feed(inputs, profile.settings), std::move(wake));
}

Document::Document(std::shared_ptr<SimSession> sim, Profile profile, std::function<void()> wake)
    : from_links_(true), sim_choices_(sim->decoding().choices), sim_(std::move(sim)) {
  const SimOptions& options = sim_->options();
  title_ = (options.is_replay() ? "Replay of " + file_name_of(options.trace) : "Fake " + options.device) + " as " +
           role_word(options.role, sim_->decoding()) + " on " + options.link;
  if (options.is_poll() || options.scan) title_ = std::string(options.kind()) + " on " + options.link;
  profile.settings = sim_->decoding();
  start(
      profile, [session = sim_](store::Intake& intake) { session->run(intake); }, std::move(wake));
}

Document Document::of_text(std::shared_ptr<const std::string> text, const Profile& profile,
                           std::function<void()> wake) {
  Document pasted;
  pasted.title_ = "clipboard";
  pasted.text_ = std::move(text);
  // Opened here, so that text of no known format leaves what is open as it is.
  const std::shared_ptr<FrameSource> source = open_capture_bytes(bytes_of(*pasted.text_), "the clipboard");
  pasted.start(
      profile, [source, keeps_bytes = pasted.text_](store::Intake& intake) { intake.read(*source); }, std::move(wake));
  return pasted;
}

Document Document::decode_again(const Profile& profile, std::function<void()> wake) const {
  if (text_) return of_text(text_, profile, std::move(wake));
  if (!files_.empty()) return {files_, profile, std::move(wake)};
  Document again;
  again.title_ = title_;
  again.from_memory_ = true;
  again.sim_choices_ = sim_choices_;
  Profile merged = profile;
  merged.settings.choices = overridden(sim_choices_, profile.settings.choices);
  again.start(
      merged, [trace = state_.trace](store::Intake& intake) { intake.read(*read_frames(trace)); }, std::move(wake));
  return again;
}

void Document::start(const Profile& profile, store::Loader::Feed feed, std::function<void()> wake) {
  store::LoadOptions options{profile, from_links_ ? kLiveMemory : half_of_memory(), from_links_, std::move(wake),
                             platform::scratch_folder()};
  loader_ = std::make_unique<store::Loader>(std::move(options), std::move(feed));
}

bool Document::update() {
  if (!running()) return false;
  state_ = loader_->state();
  return state_.done;
}

void Document::stop() {
  if (!can_stop()) return;
  if (sim_) sim_->stop();
  loader_->cancel();
}

std::string file_name_of(const std::string& path) { return path.substr(platform::file_name_offset(path)); }

}  // namespace fieldtap::ui
