cmake_minimum_required(VERSION 3.18)
project(ninefold VERSION 0.1.0 LANGUAGES CXX)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
include(cmake/dependencies.cmake)

# Generated code must match the installed protobuf, so it is made here and is not kept in the repository.
set(proto_root "${PROJECT_SOURCE_DIR}/../../proto")
set(generated_root "${PROJECT_BINARY_DIR}/generated")
file(GLOB protos RELATIVE "${proto_root}" CONFIGURE_DEPENDS "${proto_root}/ninefold/v1/*.proto")
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.cc" OUTPUT_VARIABLE generated)
list(APPEND generated ninefold/v1/engine.grpc.pb.cc ninefold/v1/live.grpc.pb.cc)
list(TRANSFORM generated PREPEND "${generated_root}/")
list(TRANSFORM protos PREPEND "${proto_root}/" OUTPUT_VARIABLE proto_paths)
file(MAKE_DIRECTORY "${generated_root}")
add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc -I "${proto_root}" --cpp_out "${generated_root}" ${protos}
  COMMAND protobuf::protoc -I "${proto_root}" --grpc_out "${generated_root}"
          "--plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>" ninefold/v1/engine.proto ninefold/v1/live.proto
  DEPENDS ${proto_paths})

add_library(client src/client.cpp src/error.cpp src/watch.cpp ${generated})
add_library(ninefold::client ALIAS client)
set_target_properties(client PROPERTIES OUTPUT_NAME ninefold-client POSITION_INDEPENDENT_CODE ON)
target_compile_features(client PUBLIC cxx_std_17)
target_include_directories(client PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_include_directories(client SYSTEM PUBLIC "$<BUILD_INTERFACE:${generated_root}>")
target_link_libraries(client PUBLIC gRPC::grpc++ protobuf::libprotobuf Threads::Threads)

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/ninefold")
write_basic_package_version_file(ninefold-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS client EXPORT targets)
install(EXPORT targets NAMESPACE ninefold:: DESTINATION "${package}")
install(DIRECTORY include/ "${generated_root}/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}" FILES_MATCHING PATTERN "*.h" PATTERN "*.hpp")
install(FILES cmake/ninefold-config.cmake cmake/dependencies.cmake "${PROJECT_BINARY_DIR}/ninefold-config-version.cmake" DESTINATION "${package}")
