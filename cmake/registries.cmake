# Lists the protocols, fakes and commands that are present.
function(fieldtap_list_parts target output pattern name_regex declaration call head tail)
  file(GLOB parts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set(declarations "")
  set(calls "")
  foreach(part IN LISTS parts)
    string(REGEX MATCH ${name_regex} ignored ${part})
    string(REPLACE "NAME" ${CMAKE_MATCH_1} one "${declaration}")
    string(APPEND declarations "${one}\n")
    string(REPLACE "NAME" ${CMAKE_MATCH_1} one "${call}")
    string(APPEND calls "${one}\n")
  endforeach()
  string(REPLACE "DECLARATIONS" "${declarations}" text "${head}")
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/${output} CONTENT "${text}${calls}${tail}\n" @ONLY)
  target_sources(${target} PRIVATE ${PROJECT_BINARY_DIR}/${output})
endfunction()

fieldtap_list_parts(fieldtap_dissectors protocol_list.cpp "dissectors/*/protocol.cpp" "([a-z]+)/protocol.cpp$"
  "namespace NAME { const Protocol& protocol(); }" "&NAME::protocol(),"
  "#include \"dissectors/protocol.h\"\nnamespace fieldtap {\nDECLARATIONS std::vector<const Protocol*> registered_protocols() { return {" "}; } }")
fieldtap_list_parts(fieldtap_replay device_list.cpp "replay/*/devices.cpp" "([a-z]+)/devices.cpp$"
  "namespace NAME { std::span<const DeviceKind> devices(); }" "NAME::devices(),"
  "#include \"replay/endpoint.h\"\nnamespace fieldtap {\nDECLARATIONS std::vector<std::span<const DeviceKind>> registered_devices() { return {" "}; } }")
fieldtap_list_parts(fieldtap_cli command_list.cpp "cli/commands/*.cpp" "([a-z_]+).cpp$"
  "Command NAME_command();" "NAME_command(),"
  "#include \"cli/command.h\"\nnamespace fieldtap::cli {\nDECLARATIONS std::vector<Command> all_commands() { return {" "}; } }")
