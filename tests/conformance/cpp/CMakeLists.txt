# Against the installed package, as a user's project would be.
cmake_minimum_required(VERSION 3.18)
project(conformance LANGUAGES CXX)

find_package(ninefold 0.1 REQUIRED)
add_executable(scenario main.cpp)
target_link_libraries(scenario ninefold::client)
add_subdirectory(../../../clients/cpp/examples examples)
