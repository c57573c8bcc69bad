# Has each program write its own manual page, which therefore always matches its help. Runs at install time.
cmake_path(ABSOLUTE_PATH mandir BASE_DIRECTORY "${prefix}/")
foreach(page IN ITEMS takt.1 taktd.8)
  cmake_path(GET page STEM program)
  string(REGEX MATCH "[0-9]$" section "${page}")
  execute_process(COMMAND "${programs}/${program}" --man-page OUTPUT_FILE "${scratch}/${page}"
                  COMMAND_ERROR_IS_FATAL ANY)
  file(INSTALL "${scratch}/${page}" DESTINATION "${mandir}/man${section}")
  # After `sudo cmake --install`, it would be in the way of the build folder's owner.
  file(REMOVE "${scratch}/${page}")
endforeach()
