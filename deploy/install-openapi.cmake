# Has the daemon describe its own HTTP API. Runs at install time.
cmake_path(ABSOLUTE_PATH datadir BASE_DIRECTORY "${prefix}/")
execute_process(COMMAND "${programs}/taktd" --openapi OUTPUT_FILE "${scratch}/openapi.json" COMMAND_ERROR_IS_FATAL ANY)
file(INSTALL "${scratch}/openapi.json" DESTINATION "${datadir}/takt")
file(REMOVE "${scratch}/openapi.json")
