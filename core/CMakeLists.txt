takt_library(takt_core .)
target_link_libraries(takt_core PUBLIC takt_proto Threads::Threads)
