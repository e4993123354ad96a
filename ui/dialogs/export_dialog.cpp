#include "ui/dialogs/export_dialog.h"

#include <algorithm>

#include "capture/text.h"
#include "ui/dialogs/file_dialog.h"
#include "ui/model/folders.h"

namespace fieldtap::ui {
namespace {

struct FormatChoice {
  ExportFormat format;
  const char* label;
  const char* extension;
};

constexpr FormatChoice kFormatChoices[] = {
    {ExportFormat::Capture, "Capture: the frames, as .pcapng, .pcap or .log", ".pcapng"},
    {ExportFormat::Csv, "CSV: a line a message, for a spreadsheet", ".csv"},
    {ExportFormat::Jsonl, "JSON lines: every field, for a script", ".jsonl"},
    {ExportFormat::Scenario, "Scenario: to edit, and to replay as a test", ".scenario"},
};

void ask_for_export_file(Stage& stage, const FormatChoice& choice, const ExportScope& scope) {
  const std::vector<std::string>& files = stage.work.document().files();
  const std::string name = files.empty() ? "" : file_name_of(files[0]);
  const std::string stem = files.empty() ? "capture" : name.substr(0, name.find('.')) + "-export";
  ask_for_new_file(stage, "Save as", stem + choice.extension, [&stage, choice, scope](const std::string& path) {
    for (const std::string& open : stage.work.document().files()) {
      if (resolve_path("", open) == path) throw Error("that is the file that is open; choose another name");
    }
    stage.work.start_export({path, choice.format, scope});
  });
}

class ExportDialog final : public Dialog {
 public:
  explicit ExportDialog(const Workspace& work)
      : filtered_(!work.filter().empty()), marked_(work.navigator.marked().has_value()) {}

  std::string title() const override { return "Export"; }
  float width() const override { return 460; }

  void draw(Stage& stage) override {
    const Workspace& work = stage.work;
    const auto condition = [](const char* label, bool possible, bool& chosen) {
      ImGui::BeginDisabled(!possible);
      ImGui::Checkbox(label, &chosen);
      ImGui::EndDisabled();
    };
    paragraph("Everything, or only", {colours().faint});
    condition("what passes the filter", !work.filter().empty(), filtered_);
    condition("what lies between the marks A and B", work.navigator.marked().has_value(), marked_);
    condition("the selected message and its partner", work.navigator.selected() != 0, selected_);
    paragraph("As", {colours().faint});
    for (int at = 0; at < std::ssize(kFormatChoices); ++at) ImGui::RadioButton(kFormatChoices[at].label, &format_, at);
    if (!footer(stage, "Choose file…")) return;
    closed = true;
    ask_for_export_file(stage, kFormatChoices[format_], scope(work));
  }

 private:
  ExportScope scope(const Workspace& work) const {
    ExportScope chosen{filtered_ ? work.filter() : Filter(), marked_ ? work.navigator.marked() : std::nullopt};
    if (selected_) {
      const auto [first, second] = std::minmax({work.navigator.selected(), work.navigator.partner()});
      chosen.records = {first, second};
    }
    return chosen;
  }

  bool filtered_, marked_, selected_ = false;
  int format_ = 0;
};

class DiscardDialog final : public Dialog {
 public:
  explicit DiscardDialog(std::function<void()> step) : step_(std::move(step)) {}

  std::string title() const override { return "Discard the recorded traffic?"; }
  float width() const override { return 440; }

  void draw(Stage& stage) override {
    paragraph(stage.work.document().title() + " has " + counted(stage.work.trace().frames, "frame") +
              ", not all of which are in a file.");
    if (button("Save them first…")) {
      closed = true;
      ask_where_to_save(stage);
    }
    if (footer(stage, "Discard", Emphasis::Danger)) finish_with([&] { stage.later(step_); });
  }

 private:
  std::function<void()> step_;
};

}  // namespace

void ask_what_to_export(Stage& stage) { stage.dialogs.push_back(std::make_unique<ExportDialog>(stage.work)); }

void ask_where_to_save(Stage& stage) { ask_for_export_file(stage, kFormatChoices[0], {}); }

void unless_traffic_is_lost(Stage& stage, std::function<void()> step) {
  if (!stage.work.unsaved()) return stage.later(std::move(step));
  stage.dialogs.push_back(std::make_unique<DiscardDialog>(std::move(step)));
}

void open_inputs(Stage& stage, std::vector<std::string> inputs) {
  unless_traffic_is_lost(stage, [&stage, chosen = std::move(inputs)] { stage.open(chosen); });
}

}  // namespace fieldtap::ui
