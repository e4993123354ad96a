cmake_minimum_required(VERSION 3.22)
project(fieldtap VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Protocol analyzer and traffic replayer for the link between a PLC and its operator panel")

# The window and the tests are built where their libraries are found, unless told.
find_package(glfw3 QUIET)
find_package(Fontconfig QUIET)
find_path(imgui_folder imgui/imgui.h)
find_package(rapidcheck QUIET)
set(window_by_default OFF)
if(glfw3_FOUND AND Fontconfig_FOUND AND imgui_folder)
  set(window_by_default ON)
endif()
option(FIELDTAP_GUI "Build fieldtap-gui, which needs GLFW and Dear ImGui" ${window_by_default})
option(FIELDTAP_TESTS "Build the tests" ${rapidcheck_FOUND})
option(FIELDTAP_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(FIELDTAP_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${FIELDTAP_WERROR}>:-Werror>)
# GCC 12 sees overflows in libstdc++'s own string and vector code that are not there (GCC bugs 105329 and 100366).
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow;-Wno-stringop-overread;-Wno-array-bounds>")
# Without this, a prefetch for writing is compiled as one for reading. Processors that lack the instruction ignore it.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_compile_options(-mprfchw)
endif()

include(GNUInstallDirs)
include(cmake/rooms.cmake)
if(WIN32)
  include(cmake/windows/dependencies.cmake)
else()
  include(cmake/dependencies.cmake)
  find_package(CLI11 REQUIRED)
endif()

fieldtap_room(base PUBLIC_HEADERS basics.h decimal.h text.h text_buffer.h LINKS fmt::fmt)
fieldtap_room(capture PUBLIC_HEADERS frame.h link_types.h owned_frame.h source.h writer.h
              LINKS fieldtap::base ZLIB::ZLIB PkgConfig::pcap Threads::Threads)
fieldtap_room(dissectors PUBLIC_HEADERS cause.h common_findings.h decoder.h descriptors.h dissector.h mirror.h protocol.h
                                        record.h registry.h settings.h value.h
              LINKS fieldtap::capture pugixml::pugixml)
fieldtap_room(analysis PUBLIC_HEADERS filter.h record_format.h report.h
              LINKS fieldtap::dissectors tomlplusplus::tomlplusplus PkgConfig::stb)
target_link_libraries(fieldtap_analysis PRIVATE PkgConfig::minizip)
fieldtap_room(replay LINKS fieldtap::analysis)
add_subdirectory(cli)
add_subdirectory(wireshark)
if(FIELDTAP_GUI)
  add_subdirectory(ui)
endif()
include(cmake/embed.cmake)

if(FIELDTAP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(WIN32)
  include(cmake/windows/package.cmake)
else()
  include(cmake/install.cmake)
endif()
