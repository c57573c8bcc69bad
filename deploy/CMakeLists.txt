install(FILES mosquitto-takt.acl mosquitto-takt.conf taktd.toml DESTINATION ${CMAKE_INSTALL_DATADIR}/takt)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/takt)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME takt.conf)

# `cmake --install --prefix` may change the prefix, so what depends on it is worked out then.
install(CODE "
  set(bindir [[${CMAKE_INSTALL_BINDIR}]])
  set(datadir [[${CMAKE_INSTALL_DATADIR}]])
  set(docdir [[${CMAKE_INSTALL_DOCDIR}]])
  set(mandir [[${CMAKE_INSTALL_MANDIR}]])
  set(programs [[${CMAKE_RUNTIME_OUTPUT_DIRECTORY}]])
  set(sysconfdir [[${CMAKE_INSTALL_SYSCONFDIR}]])
  set(scratch [[${CMAKE_CURRENT_BINARY_DIR}]])")
install(SCRIPT install-service.cmake)
install(SCRIPT install-man-pages.cmake)
install(SCRIPT install-openapi.cmake)
