#include "analysis/extractor.h"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "analysis/output/png.h"
#include "dissectors/protocol.h"

namespace fieldtap {
namespace {

void save_new_file(const std::string& path, Bytes contents, bool overwrite) {
  // Removing first, rather than truncating, never writes through a link that someone left in the folder.
  if (overwrite) std::remove(path.c_str());
  std::FILE* file = std::fopen(path.c_str(), "wbx");
  if (file == nullptr && errno == EEXIST) throw Error(path + ": is there already; give --force, or another folder");
  const bool written =
      file != nullptr && (contents.empty() || std::fwrite(contents.data(), contents.size(), 1, file) == 1);
  const bool closed = file != nullptr && std::fclose(file) == 0;
  if (!written || !closed) throw Error(fmt::format("{}: cannot be written: {}", path, std::strerror(errno)));
}

}  // namespace

Extractor::Extractor(std::string folder, bool overwrite, OnSaved on_saved)
    : folder_(std::move(folder)), overwrite_(overwrite), on_saved_(std::move(on_saved)) {
  std::error_code problem;
  std::filesystem::create_directories(folder_, problem);
  if (problem) throw Error(fmt::format("{}: cannot be made a folder: {}", folder_, problem.message()));
}

void Extractor::on_record(const Record& record) {
  if (!record.is_message() || record.protocol->extract == nullptr) return;
  std::optional<Artifact> artifact = record.protocol->extract(record);
  if (!artifact) return;
  if (artifact->width != 0) artifact->contents = encode_png(artifact->contents, artifact->width, artifact->height);
  const std::string path =
      (std::filesystem::path(folder_) / fmt::format("{:06}-{}", record.no, artifact->name)).string();
  save_new_file(path, artifact->contents, overwrite_);
  on_saved_(path, artifact->contents.size(), record);
}

}  // namespace fieldtap
