#include <cstdio>
#include <cstdlib>

#include "fuzz/fuzz_target.h"

namespace {

fieldtap::fuzz::Target chosen_target() {
  const char* name = std::getenv("FIELDTAP_FUZZ_TARGET");
  const auto& targets = fieldtap::fuzz::targets();
  if (name != nullptr && targets.contains(name)) return targets.at(name);
  std::fputs("set FIELDTAP_FUZZ_TARGET to one of:\n", stderr);
  for (const auto& target : targets) std::fprintf(stderr, "  %s\n", target.first.c_str());
  std::_Exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const fieldtap::fuzz::Target target = chosen_target();
  fieldtap::fuzz::run(target, {data, size});
  return 0;
}
