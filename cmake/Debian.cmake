# Three packages, so that a server installs nothing of SDL2, Open CASCADE or X11. dpkg-shlibdeps works out what each
# depends on.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The sheer authors")
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "transparency renderer that needs no GPU")

set(CPACK_COMPONENTS_ALL sheer)
set(CPACK_DEBIAN_SHEER_PACKAGE_NAME sheer)
set(CPACK_DEBIAN_SHEER_DESCRIPTION "Renders 3D models to pictures with every surface in depth order.
This package holds the command, the C++ library with its headers, and the manual.")
# These and OpenGL ES are loaded only when they are used, so dpkg-shlibdeps does not see them.
set(CPACK_DEBIAN_SHEER_PACKAGE_DEPENDS "libembree3-3, libzip4, libtiff6, libavif15")
set(CPACK_DEBIAN_SHEER_PACKAGE_SUGGESTS "sheer-cad, sheer-view, libegl1, libgles2")
file(WRITE ${PROJECT_BINARY_DIR}/generated/triggers "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_SHEER_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/generated/triggers)

if(TARGET sheer_cad)
  list(APPEND CPACK_COMPONENTS_ALL cad)
  set(CPACK_DEBIAN_CAD_PACKAGE_NAME sheer-cad)
  set(CPACK_DEBIAN_CAD_DESCRIPTION "This package lets sheer read STEP and IGES, with Open CASCADE.")
  set(CPACK_DEBIAN_CAD_PACKAGE_DEPENDS "sheer (= ${PROJECT_VERSION})")
endif()

if(TARGET sheer_view)
  list(APPEND CPACK_COMPONENTS_ALL view)
  set(CPACK_DEBIAN_VIEW_PACKAGE_NAME sheer-view)
  set(CPACK_DEBIAN_VIEW_DESCRIPTION "This package holds the window that 'sheer view' opens.")
  set(CPACK_DEBIAN_VIEW_PACKAGE_DEPENDS "sheer (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_VIEW_PACKAGE_RECOMMENDS "libegl1, libgles2")
endif()

include(CPack)
