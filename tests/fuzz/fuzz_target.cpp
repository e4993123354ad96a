#include "fuzz/fuzz_target.h"

namespace fieldtap::fuzz {

std::map<std::string, Target>& targets() {
  static std::map<std::string, Target> all;
  return all;
}

void run(Target target, Bytes input) {
  try {
    target(input);
  } catch (const Error&) {
    // A clear refusal is a right answer to bad input.
  }
}

}  // namespace fieldtap::fuzz
