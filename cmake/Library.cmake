# sheer::sheer, the one library that users link. It is shared, so that they need none of its dependencies' headers or
# link flags, and so that their own copy of stb or tinygltf cannot clash with ours.
add_library(sheer_library SHARED)
add_library(sheer::sheer ALIAS sheer_library)
get_property(objects GLOBAL PROPERTY SHEER_OBJECTS)
target_sources(sheer_library PRIVATE ${objects})

file(GLOB public_headers CONFIGURE_DEPENDS include/sheer/*.h)
target_sources(sheer_library PUBLIC FILE_SET HEADERS BASE_DIRS include FILES ${public_headers})
target_compile_features(sheer_library PUBLIC cxx_std_20)
target_link_libraries(sheer_library PRIVATE sheer_api)
target_link_options(sheer_library PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map
                    LINKER:-Bsymbolic-functions)
set_target_properties(sheer_library PROPERTIES OUTPUT_NAME sheer EXPORT_NAME sheer LINKER_LANGUAGE CXX
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
