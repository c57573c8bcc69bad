find_package(SQLiteCpp REQUIRED)

takt_library(takt_storage .)
target_link_libraries(takt_storage PUBLIC takt_proto SQLiteCpp)
