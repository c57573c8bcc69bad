find_package(SQLiteCpp REQUIRED)
find_package(ZLIB REQUIRED)
find_library(CSV csv REQUIRED)
pkg_check_modules(workbooks REQUIRED IMPORTED_TARGET libzip pugixml)

takt_library(takt_storage .)
target_link_libraries(takt_storage PUBLIC takt_proto SQLiteCpp PRIVATE ${CSV} PkgConfig::workbooks ZLIB::ZLIB)

# These many small files read the same headers, which take most of the time to compile.
file(GLOB format_sources sheets/archive.cpp sheets/cell_format.cpp sheets/csv.cpp sheets/dates.cpp sheets/numbers.cpp
                         sheets/headers.cpp sheets/sheet.cpp sheets/status.cpp sheets/vocabulary.cpp sheets/words.cpp
                         sheets/xlsx_*.cpp)
file(GLOB output_sources sheets/differences.cpp sheets/export.cpp sheets/sheet_draft.cpp sheets/templates.cpp
                         sheets/write_back.cpp)
file(GLOB sheet_sources CONFIGURE_DEPENDS sheets/*.cpp)
set_source_files_properties(${sheet_sources} PROPERTIES UNITY_GROUP tables)
set_source_files_properties(${format_sources} PROPERTIES UNITY_GROUP formats)
set_source_files_properties(${output_sources} PROPERTIES UNITY_GROUP output)
set_target_properties(takt_storage PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
