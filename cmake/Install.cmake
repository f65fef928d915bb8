include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME sheer)
set(generated ${PROJECT_BINARY_DIR}/generated)
set(share ${CMAKE_INSTALL_DATADIR})

# The library.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sheer)
install(TARGETS sheer_library EXPORT sheer FILE_SET HEADERS INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT sheer NAMESPACE sheer:: FILE sheerConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${generated}/sheerConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${generated}/sheerConfigVersion.cmake DESTINATION ${package_folder})

# The programs.
install(TARGETS sheer_command)
install(TARGETS ${SHEER_HELPERS} DESTINATION libexec/sheer)
if(TARGET sheer_cad)
  install(TARGETS sheer_cad DESTINATION libexec/sheer COMPONENT cad)
  install(FILES packaging/desktop/sheer-cad.thumbnailer DESTINATION ${share}/thumbnailers COMPONENT cad)
  install(FILES LICENSE DESTINATION ${share}/doc/sheer-cad RENAME copyright COMPONENT cad)
endif()
if(TARGET sheer_view)
  install(TARGETS sheer_view COMPONENT view)
  install(FILES LICENSE DESTINATION ${share}/doc/sheer-view RENAME copyright COMPONENT view)
  install(DIRECTORY packaging/licences DESTINATION ${share}/doc/sheer-view COMPONENT view)
endif()

# Thumbnails in file managers.
install(PROGRAMS packaging/desktop/sheer-thumbnailer TYPE BIN)
install(FILES packaging/desktop/sheer.thumbnailer DESTINATION ${share}/thumbnailers)
install(FILES packaging/desktop/sheer.xml DESTINATION ${share}/mime/packages)

# The manual.
install(FILES README.md CHANGELOG.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples schemas packaging/licences TYPE DOC OPTIONAL)

# The command describes itself, so these need a build that can run here.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT ${generated}/sheer.1.gz ${generated}/sheer ${generated}/_sheer ${generated}/sheer.fish
    COMMAND sheer_command man-page > sheer.1
    COMMAND gzip -9 --force --no-name sheer.1
    COMMAND sheer_command completion bash > sheer
    COMMAND sheer_command completion zsh > _sheer
    COMMAND sheer_command completion fish > sheer.fish
    WORKING_DIRECTORY ${generated}
    DEPENDS sheer_command
    COMMENT "Writing the man page and the shells' completions")
  add_custom_target(sheer_man_page ALL DEPENDS ${generated}/sheer.1.gz)

  set(zsh_folder site-functions)
  if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version)
    set(zsh_folder vendor-completions)
  endif()
  install(FILES ${generated}/sheer.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${generated}/sheer DESTINATION ${share}/bash-completion/completions)
  install(FILES ${generated}/_sheer DESTINATION ${share}/zsh/${zsh_folder})
  install(FILES ${generated}/sheer.fish DESTINATION ${share}/fish/vendor_completions.d)
endif()
