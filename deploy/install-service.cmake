# Installs the systemd unit, and the settings file unless there is one. Runs at install time.
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX NORMALIZE OUTPUT_VARIABLE prefix)
cmake_path(ABSOLUTE_PATH bindir BASE_DIRECTORY "${prefix}/")
cmake_path(ABSOLUTE_PATH docdir BASE_DIRECTORY "${prefix}/")
if(prefix MATCHES "^/usr(/local)?/?$")
  cmake_path(ABSOLUTE_PATH sysconfdir BASE_DIRECTORY /)
else()
  cmake_path(ABSOLUTE_PATH sysconfdir BASE_DIRECTORY "${prefix}/")
endif()
set(settings "${sysconfdir}/takt/taktd.toml")

# The unit holds an address, in which a space is %20, and writes % as %%.
string(REPLACE " " "%%20" docdir "${docdir}")
configure_file("${CMAKE_CURRENT_LIST_DIR}/taktd.service.in" "${scratch}/taktd.service" @ONLY)
# file(INSTALL) goes by time stamps, which cannot tell two prefixes of the same second apart.
file(REMOVE "$ENV{DESTDIR}${prefix}/lib/systemd/system/taktd.service")
file(INSTALL "${scratch}/taktd.service" DESTINATION "${prefix}/lib/systemd/system")

if(EXISTS "$ENV{DESTDIR}${settings}" OR IS_SYMLINK "$ENV{DESTDIR}${settings}")
  message(STATUS "Keeping: $ENV{DESTDIR}${settings}")
else()
  file(INSTALL "${CMAKE_CURRENT_LIST_DIR}/taktd.toml" DESTINATION "${sysconfdir}/takt")
  # Whoever uninstalls by the manifest should not lose their settings.
  list(REMOVE_ITEM CMAKE_INSTALL_MANIFEST_FILES "${settings}")
endif()
