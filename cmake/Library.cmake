# sheer::sheer, the one library that users link. It is shared, so that they need none of its dependencies' headers or
# link flags, and so that their own copy of stb or RapidJSON cannot clash with ours.
add_library(sheer_library SHARED)
add_library(sheer::sheer ALIAS sheer_library)
get_property(objects GLOBAL PROPERTY SHEER_OBJECTS)
target_sources(sheer_library PRIVATE ${objects})

file(GLOB public_headers CONFIGURE_DEPENDS include/sheer/*.h)
target_sources(sheer_library PUBLIC FILE_SET HEADERS BASE_DIRS include FILES ${public_headers})
target_compile_features(sheer_library PUBLIC cxx_std_20)
target_link_libraries(sheer_library PRIVATE sheer_api)

# It exports the functions and the classes that the public headers name, by their mangled names, and nothing else.
set(exports "_ZT[ISV]N5sheer5ErrorE;\n")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})
foreach(header IN LISTS public_headers)
  file(READ ${header} text)
  string(REGEX MATCHALL "\nclass [A-Za-z]+ |\n[A-Za-z][^\n(]* [a-z_]+\\(" declarations "${text}")
  foreach(declaration IN LISTS declarations)
    string(REGEX REPLACE ".* ([A-Za-z_]+).$" "\\1" name "${declaration}")
    string(LENGTH ${name} length)
    if(declaration MATCHES "class ")
      # All members but the private 5State.
      foreach(scope _ZN5sheer${length}${name} _ZNK5sheer${length}${name})
        string(APPEND exports "${scope}[^5]*;\n${scope}5[^S]*;\n")
      endforeach()
    else()
      string(APPEND exports "_ZN5sheer${length}${name}[BE]*;\n")
    endif()
  endforeach()
endforeach()
file(CONFIGURE OUTPUT exports.map CONTENT "{\nglobal:\n${exports}local: *;\n};\n")
set_property(TARGET sheer_library PROPERTY LINK_DEPENDS ${PROJECT_BINARY_DIR}/exports.map)
target_link_options(sheer_library PRIVATE LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map
                    LINKER:-Bsymbolic-functions)
# Raised for each release in which a public struct changes its layout or a function goes.
set(soversion 3)
set_target_properties(sheer_library PROPERTIES OUTPUT_NAME sheer EXPORT_NAME sheer LINKER_LANGUAGE CXX
                      VERSION ${soversion}.${PROJECT_VERSION} SOVERSION ${soversion})
