# stb is two headers, and conda-forge has no package of it. They are linked into the build folder, so that they can come
# from /usr/include while every other library comes from elsewhere.
find_path(SHEER_STB_DIR stb_image.h PATHS /usr/include PATH_SUFFIXES stb NO_CMAKE_FIND_ROOT_PATH REQUIRED
          DOC "The folder of stb_image.h and stb_easy_font.h")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/stb)
file(CREATE_LINK ${SHEER_STB_DIR} ${PROJECT_BINARY_DIR}/stb/stb SYMBOLIC)
add_library(sheer_stb INTERFACE)
target_include_directories(sheer_stb SYSTEM INTERFACE ${PROJECT_BINARY_DIR}/stb)
