-- What Lua 5.2, 5.3 and 5.4 have in common, and what Wireshark adds.
std = "min"
max_line_length = 120
read_globals = {
  "base", "ByteArray", "DissectorTable", "expert", "Field", "frametype", "Int64", "Pref", "Proto", "ProtoExpert",
  "ProtoField", "report_failure", "Struct",
}
-- The generator supplies `import` to the modules.
files["wireshark/src"] = {read_globals = {"import"}}
