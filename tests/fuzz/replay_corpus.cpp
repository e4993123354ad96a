// Keeps every input that a fuzzer once found as a test, in builds without libFuzzer too.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "fuzz/fuzz_target.h"

namespace fieldtap::fuzz {

TEST(FuzzCorpus, EveryTargetSurvivesItsSeedsAndPastFindings) {
  for (const auto& [name, target] : targets()) {
    const std::filesystem::path folder = "tests/fuzz/corpus/" + name;
    ASSERT_TRUE(std::filesystem::is_directory(folder)) << name << " has no seeds";
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      std::stringstream contents;
      contents << std::ifstream(entry.path(), std::ios::binary).rdbuf();
      EXPECT_NO_THROW(run(target, bytes_of(contents.str()))) << entry.path();
    }
  }
}

}  // namespace fieldtap::fuzz
