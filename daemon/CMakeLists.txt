find_package(CLI11 REQUIRED)

# The command-line parser that both programs share. It runs once, so optimizing it would only slow the build.
takt_library(takt_command command)
target_compile_definitions(takt_command PRIVATE TAKT_VERSION="${PROJECT_VERSION}")
target_compile_options(takt_command PRIVATE -O0)
target_link_libraries(takt_command PUBLIC takt_proto PRIVATE CLI11::CLI11)

file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(REMOVE_ITEM cli_sources ${CMAKE_CURRENT_SOURCE_DIR}/cli/main.cpp)
list(FILTER cli_sources EXCLUDE REGEX /daemon_client.cpp$)
add_library(takt_cli STATIC ${cli_sources})
target_link_libraries(takt_cli PUBLIC takt_command takt_core takt_storage)

add_executable(takt cli/main.cpp)
target_link_libraries(takt PRIVATE takt_cli)
install(TARGETS takt)

# CBC is a program of its own beside the other two, which link only to the code that starts it.
pkg_check_modules(cbc REQUIRED IMPORTED_TARGET cbc)
add_executable(takt-cbc solver/cbc_main.cpp)
target_link_libraries(takt-cbc PRIVATE takt_options PkgConfig::cbc)
install(TARGETS takt-cbc)
add_library(takt_solver STATIC solver/cbc_process.cpp)
target_link_libraries(takt_solver PUBLIC takt_core)
add_dependencies(takt_solver takt-cbc)
target_link_libraries(takt_cli PUBLIC takt_solver)

# The simulated floor, which has no I/O.
takt_library(takt_simulator simulator)
target_link_libraries(takt_simulator PUBLIC takt_core)
target_link_libraries(takt_cli PUBLIC takt_simulator)

find_package(OpenSSL REQUIRED)
find_package(PahoMqttCpp REQUIRED)
find_package(fmt REQUIRED)
find_package(restinio REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

# The part of MQTT that both programs use.
add_library(takt_mqtt STATIC mqtt/broker.cpp mqtt/client.cpp mqtt/credentials.cpp mqtt/outbox.cpp
                             mqtt/paho_socket.cpp mqtt/topics.cpp)
target_link_libraries(takt_mqtt PUBLIC takt_storage OpenSSL::SSL PRIVATE PahoMqttCpp::paho-mqttpp3)
target_link_libraries(takt_cli PUBLIC takt_mqtt)

# The records of what has happened, and what can be learnt from them.
takt_library(takt_history history)
target_link_libraries(takt_history PUBLIC takt_core takt_storage)

# The daemon's decisions, which link to no network library.
takt_library(takt_service service)
target_link_libraries(takt_service PUBLIC takt_history)

takt_library(takt_reports reports remedies)
target_link_libraries(takt_reports PUBLIC takt_service)

pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
target_link_libraries(takt_cli PUBLIC takt_reports)
# The client of the HTTP API is apart, since the library's definitions would reach every command.
add_library(takt_http_client STATIC cli/link/daemon_client.cpp)
target_compile_options(takt_http_client PRIVATE -O0)
target_link_libraries(takt_http_client PUBLIC takt_storage PRIVATE PkgConfig::httplib)
target_link_libraries(takt_cli PUBLIC takt_http_client)

# The mapping of machines' own messages to events, which has no I/O.
takt_library(takt_tags tags)
target_link_libraries(takt_tags PUBLIC takt_core takt_sparkplug_messages)

takt_library(takt_daemon http loop runtime)
target_sources(takt_daemon PRIVATE erp/dates_file.cpp erp/erp_link.cpp erp/export_source.cpp)
# Apart, like the client of the HTTP API.
add_library(takt_download STATIC erp/download.cpp)
target_compile_options(takt_download PRIVATE -O0)
target_link_libraries(takt_download PUBLIC takt_storage PRIVATE PkgConfig::httplib)
target_link_libraries(takt_daemon PRIVATE takt_download)
target_sources(takt_daemon PRIVATE mqtt/gateway.cpp mqtt/tag_gateway.cpp)
target_link_libraries(takt_daemon PUBLIC takt_reports takt_mqtt takt_solver takt_tags
                                  PRIVATE restinio::restinio tomlplusplus::tomlplusplus PkgConfig::systemd)

# The pages, built into both programs. Files that only the linters read stay out.
file(GLOB_RECURSE web_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/web web/*.html web/*.css web/*.js
     web/*.svg)
list(JOIN web_files , web_file_names)
list(TRANSFORM web_files PREPEND web/)
add_custom_command(OUTPUT web_files.cpp DEPENDS embed.cmake ${web_files} VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/web -DFILES=${web_file_names}
                           -DOUTPUT=web_files.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)
add_library(takt_web STATIC web_files.cpp)
target_link_libraries(takt_web PRIVATE takt_options)
target_link_libraries(takt_daemon PRIVATE takt_web)
target_link_libraries(takt_cli PRIVATE takt_web)

# In a batch no file is the main one, so GCC takes a private type in a source file for one in a header.
foreach(library takt_mqtt takt_daemon)
  target_compile_options(${library} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endforeach()

add_executable(taktd main.cpp)
target_link_libraries(taktd PRIVATE takt_daemon takt_command)
install(TARGETS taktd)
