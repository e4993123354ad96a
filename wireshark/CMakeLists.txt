# `fieldtap wireshark install` then finds its files at the same place beside a build as beside a package.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/fieldtap)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/share/fieldtap/wireshark SYMBOLIC)

if(FIELDTAP_TESTS)
  add_executable(make_plugins generator/main.cpp generator/tables.cpp)
  set_target_properties(make_plugins PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(make_plugins PRIVATE fieldtap::dissectors)
  target_compile_options(make_plugins PRIVATE -O0)
  add_custom_target(plugins COMMAND make_plugins ${CMAKE_CURRENT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
endif()
