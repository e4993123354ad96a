#include <gmock/gmock.h>

#include <cmath>

#include "analysis/logs.h"
#include "analysis/output/ascii_scan.h"
#include "analysis/output/csv_format.h"
#include "analysis/output/json.h"
#include "analysis/output/junit.h"
#include "analysis/output/notation.h"
#include "analysis/output/wrapping.h"

namespace fieldtap::test {
namespace {

using testing::HasSubstr;
using testing::Not;

std::string formatted(const std::unique_ptr<RecordFormat>& format, const std::string& log) {
  struct Formatting final : RecordSink {
    void on_record(const Record& record) override { format->append(out, record); }
    RecordFormat* format = nullptr;
    TextBuffer out;
  } sink;
  sink.format = format.get();
  format->begin(sink.out);
  const Playback playback(log, sink, pinned({"lse", "modbus-rtu"}));
  return sink.out.str();
}

TEST(AsciiScan, FindsEveryByteAtEveryPlace) {
  for (std::size_t size = 1; size < 20; ++size) {
    for (std::size_t at = 0; at < size; ++at) {
      for (int byte = 0; byte < 256; ++byte) {
        std::string text(size, at % 2 == 0 ? ' ' : '~');
        text[at] = static_cast<char>(byte);
        const bool plain = byte >= 0x20 && byte < 0x7F;
        ASSERT_EQ(all_plain_ascii(text), plain) << byte;
        ASSERT_EQ(all_plain_json(text), plain && byte != '"' && byte != '\\') << byte;
      }
    }
  }
}

TEST(Notation, WritesTimesWithoutRounding) {
  TextBuffer out;
  append_seconds(out, 1'700'000'000'012'345'999);
  append_seconds(out, -1'500'000, 11);
  append_exact_seconds(out << ' ', 1'000'000'007);
  EXPECT_EQ(out.view(), "1700000000.012345  -0.001500 1.000000007");
}

TEST(Json, EscapesAllThatIsNotPlainText) {
  TextBuffer out;
  append_json_string(out, "a\"b\\\n\x1b\xff ä");
  append_json(out, Value(std::nan("")));
  EXPECT_EQ(out.view(), R"("a\"b\\\u000A\u001B\ufffd ä"null)");
}

TEST(Json, AResponseNamesItsRequestAndLatency) {
  EXPECT_THAT(
      formatted(jsonl_format(), rtu_poll(1, 1, 0, 7)),
      testing::AllOf(HasSubstr(R"({"no":2,"time":1.010000,"link":"com1","proto":"modbus","from":"plc",)"),
                     HasSubstr(R"("frames":[2],"request":1,"latency_us":10000,)"), HasSubstr(R"("values":[7])")));
}

TEST(Text, ColumnsLineUp) {
  const std::string text = formatted(text_format({}), rtu_poll(1, 1, 0, 7));
  EXPECT_THAT(text,
              testing::StartsWith("    1    0.000000  com1  modbus unit 1  client → server  read_holding_registers  "));
  EXPECT_THAT(text, HasSubstr("\n    2    0.010000  com1  modbus unit 1  client ← server  read_holding_registers  "));
  EXPECT_THAT(text, testing::EndsWith("(10.0 ms)\n"));
}

TEST(Text, EarlierLinesWidenWithAColumn) {
  const std::string text = formatted(text_format({}), lse_update(1, Role::Plc, 5, 1) + lse_text(1.1, 1, u"ü") +
                                                          lse_update(1.2, Role::Hmi, 5, 2) + rtu_poll(2, 247, 0, 7));
  EXPECT_THAT(text,
              testing::StartsWith(
                  "    1    0.000000  can0  lse node 1       PLC → terminal   update                  var 5 = 1\n"
                  "    2    0.100000  can0  lse node 1       PLC → terminal   update_string           var 1 = \"ü\"\n"
                  "    3    0.200000  can0  lse node 1       PLC ← terminal   update                  var 5 = 2\n"
                  "    4    1.000000  com1  modbus unit 247  client → server  read_holding_registers  "));
}

TEST(Text, ExplainsEachKindOfFindingOnce) {
  const std::string text =
      formatted(text_format({}), rtu_poll(1, 9, 0, 0, -1) + rtu_poll(3, 9, 0, 0, -1) + rtu_poll(5, 1, 0, 0));
  EXPECT_NE(text.find("[error modbus.no_response"), text.rfind("[error modbus.no_response"));
  EXPECT_THAT(text, HasSubstr("↳"));
  EXPECT_EQ(text.find("↳"), text.rfind("↳"));
}

TEST(Text, WireTextCannotSteerTheTerminal) {
  const std::string text = formatted(text_format({false, true}), lse_text(1, 1, u"\x1b]0;x\a\x9b%n"));
  EXPECT_THAT(text, HasSubstr("%n"));
  for (const char* control : {"\x1b", "\a", "\xC2\x9B"}) EXPECT_THAT(text, Not(HasSubstr(control)));
}

TEST(Wrapping, BreaksBetweenWordsAndKeepsColumns) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"exactly twenty wide.\n\nx", "exactly twenty wide.\n\nx"},
      {"one two three four five six\n", "one two three four\n  five six\n"},
      {"  key  one two three four five", "  key  one two three\n       four five"},
      {"no  a long cell  [a b c]", "no  a long cell\n    [a b c]"},
      {"see /a/path/that/is/far/too/long now", "see\n  /a/path/that/is/far/too/long\n  now"},
      {"\x1b[1;31mcolours take no room\x1b[0m", "\x1b[1;31mcolours take no room\x1b[0m"},
      {"äöü äöü äöü äöü äöü", "äöü äöü äöü äöü äöü"},
      {"温度温度 温度温度 温度", "温度温度 温度温度\n  温度"}};
  for (const auto& [text, expected] : cases) {
    TextBuffer fitted, unlimited;
    append_fitted(fitted, text, 20);
    append_fitted(unlimited, text, 0);
    EXPECT_EQ(fitted.view(), expected);
    EXPECT_EQ(unlimited.view(), text);
  }
}

TEST(Csv, FormulasStayTextAndNumbersStayNumbers) {
  const std::string log =
      lse_text(1, 1, u"=cmd|' /C calc'!A0") + lse_text(1.25, 1, u" @a,\"b\"") + lse_update(1.5, Role::Hmi, 3, -417);
  EXPECT_EQ(formatted(csv_format({"offset", "lse.text", "value"}), log),
            "offset,lse.text,value\n0.000000,'=cmd|' /C calc'!A0,\n0.250000,\"' @a,\"\"b\"\"\",\n0.500000,,-417\n");
}

TEST(Csv, SemicolonsComeWithDecimalCommas) {
  EXPECT_EQ(formatted(csv_format({"time", "value"}, ';'), lse_update(1.5, Role::Hmi, 3, 7)),
            "\xEF\xBB\xBFtime;value\n1,500000;7\n");
}

TEST(Junit, MarkupAndControlsStayText) {
  const std::string xml = junit_document("suite", {{"a&b", "<x>", "\"\x01", "]]>\xEF\xBF\xBF\nnext"}, {"g", "fine"}});
  EXPECT_THAT(xml, HasSubstr(R"(tests="2" failures="1")"));
  EXPECT_THAT(xml, HasSubstr(R"(classname="a&amp;b" name="&lt;x)"));
  EXPECT_THAT(xml, HasSubstr("message=\"&quot;\\x01\">]]&gt;\uFFFD\nnext<"));
}

TEST(TextBuffer, WritesEveryShortNumberAndEachLengthOfLongOne) {
  const auto text_of = [](std::uint64_t number) { return (TextBuffer() << number).str(); };
  for (std::uint64_t number = 0; number <= 100'100; ++number) ASSERT_EQ(text_of(number), std::to_string(number));
  for (std::uint64_t power = 10; power < std::numeric_limits<std::uint64_t>::max() / 10; power *= 10) {
    for (const std::uint64_t number : {power - 1, power, 10 * power})
      ASSERT_EQ(text_of(number), std::to_string(number));
  }
}

}  // namespace
}  // namespace fieldtap::test
