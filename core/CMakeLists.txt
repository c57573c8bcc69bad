find_package(hwy REQUIRED)
find_package(tsl-robin-map REQUIRED)

takt_library(takt_core .)
target_link_libraries(takt_core PUBLIC takt_proto Threads::Threads hwy::hwy tsl::robin_map)
# Each instruction set is one more copy of the kernels to compile. Fused multiply-adds would round differently on each.
set_source_files_properties(
  search/flow_line/kernels.cpp search/project/grid_scheme.cpp search/rebuild/slack_kernels.cpp
  search/flow_line/due_date_kernel.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off
  COMPILE_DEFINITIONS
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
