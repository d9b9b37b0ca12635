cmake_minimum_required(VERSION 3.18)
project(ninefold_examples LANGUAGES CXX)

find_package(ninefold REQUIRED)
foreach(name estimate feed ram)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} ninefold::client)
endforeach()
