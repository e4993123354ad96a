#include "ui/model/new_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

namespace fieldtap::ui {

NewFile::NewFile(std::string path) : path_(std::move(path)) {
  struct stat status {};
  if (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    throw Error(path_ + " is not a plain file; choose another name");
  }
  const std::size_t name = path_.rfind('/') + 1;
  draft_ = path_.substr(0, name) + "." + std::to_string(getpid()) + "." + path_.substr(name);
  descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
}

NewFile::~NewFile() {
  close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void NewFile::append(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor_, text.data(), text.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
}

void NewFile::commit() {
  if (std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
  draft_.clear();
}

void NewFile::fail() const {
  throw Error("cannot write " + path_ + ": " + std::generic_category().message(errno) + "; choose another place");
}

void replace_file(const std::string& path, std::string_view contents) {
  NewFile file(path);
  file.append(contents);
  file.commit();
}

}  // namespace fieldtap::ui
