find_package(GTest REQUIRED)
include(GoogleTest)

# One test program from every source file in a folder, linked to the given libraries.
function(takt_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  # Test code runs once, so optimizing it costs more time than it saves.
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_link_libraries(${folder}_tests PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${folder}_tests DISCOVERY_MODE PRE_TEST WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

takt_tests(proto takt_proto)
takt_tests(storage takt_storage)

takt_library(takt_test_support support)
target_compile_options(takt_test_support PRIVATE -O0)
target_link_libraries(takt_test_support PUBLIC takt_core GTest::gtest)
takt_tests(core takt_test_support)
takt_tests(daemon takt_cli takt_daemon takt_test_support)

add_executable(bench_hybrid_shops bench/hybrid_shops.cpp)
target_link_libraries(bench_hybrid_shops PRIVATE takt_core takt_command)
add_executable(bench_mip_windows bench/mip_windows.cpp)
target_link_libraries(bench_mip_windows PRIVATE takt_solver)

add_executable(bench_stops bench/stops.cpp)
target_link_libraries(bench_stops PRIVATE takt_core takt_storage takt_command)

add_executable(bench_year bench/year.cpp)
target_link_libraries(bench_year PRIVATE takt_service takt_command)

add_library(takt_faults MODULE harness/faults.cpp)
target_link_libraries(takt_faults PRIVATE takt_options)
set_target_properties(takt_faults PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
