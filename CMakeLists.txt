cmake_minimum_required(VERSION 3.25)
project(takt VERSION 1.0.0 DESCRIPTION "Plant-floor scheduling daemon" LANGUAGES CXX)

option(TAKT_TESTS "Build the tests and benchmarks" OFF)
option(TAKT_WERROR "Treat warnings as errors" OFF)
option(TAKT_CHECKED "Check each move's predicted cost against its real one, which slows the search" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# Most of a file's compile time goes to the Protobuf headers, so a clean build in batches is several times faster.
option(CMAKE_UNITY_BUILD "Compile source files in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# Settings for the code that we write, as opposed to the code that protoc writes.
add_library(takt_options INTERFACE)
target_include_directories(takt_options INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(takt_options INTERFACE -Wall -Wextra -Wpedantic -Wno-missing-field-initializers
                                              $<$<CXX_COMPILER_ID:GNU>:-Wshadow=local>
                                              $<$<BOOL:${TAKT_WERROR}>:-Werror>)
target_compile_definitions(takt_options INTERFACE $<$<BOOL:${TAKT_CHECKED}>:TAKT_CHECKED>)

# A static library of every source file under the given folders.
function(takt_library name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC takt_options)
endfunction()

add_subdirectory(proto)
add_subdirectory(core)
add_subdirectory(storage)
add_subdirectory(daemon)
add_subdirectory(deploy)
if(TAKT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
