find_package(Protobuf REQUIRED)
find_package(fmt REQUIRED)
find_package(tl-expected REQUIRED)
find_library(CCTZ cctz REQUIRED)

file(GLOB definitions CONFIGURE_DEPENDS takt/v1/*.proto)
add_library(takt_messages STATIC ${definitions})
protobuf_generate(TARGET takt_messages IMPORT_DIRS ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(takt_messages SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
set_target_properties(takt_messages PROPERTIES UNITY_BUILD OFF)
target_link_libraries(takt_messages PUBLIC protobuf::libprotobuf)

add_library(takt_sparkplug_messages STATIC sparkplug/payload.proto)
protobuf_generate(TARGET takt_sparkplug_messages IMPORT_DIRS ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(takt_sparkplug_messages PUBLIC takt_messages)

takt_library(takt_proto .)
target_link_libraries(takt_proto PUBLIC takt_messages fmt::fmt tl::expected ${CCTZ})

install(FILES ${definitions} DESTINATION ${CMAKE_INSTALL_DATADIR}/takt/proto/takt/v1)
