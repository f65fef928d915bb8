sheer_module(inspect USES base engine frame geometry images light material scene visibility)

# The page's style and script become string literals.
foreach(file report.css report.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  file(CONFIGURE OUTPUT page/${file}.inc CONTENT "R\"page(@text@)page\"\n" @ONLY)
endforeach()
target_include_directories(sheer_inspect PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page)
