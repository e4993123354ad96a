cmake_minimum_required(VERSION 3.22)
project(list_messages LANGUAGES CXX)

find_package(fieldtap REQUIRED)
add_executable(list_messages list_messages.cpp)
target_link_libraries(list_messages PRIVATE fieldtap::dissectors)
