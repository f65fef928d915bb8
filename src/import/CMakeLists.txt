find_package(draco REQUIRED)
find_package(meshoptimizer REQUIRED)
find_package(assimp REQUIRED)

sheer_room(import USES codecs core json os scene NEEDS draco::draco meshoptimizer::meshoptimizer ${CMAKE_DL_LIBS})

# Assimp is not linked, but loaded by this name when a file needs it.
set_source_files_properties(assimp/import.cpp PROPERTIES COMPILE_DEFINITIONS
  SHEER_ASSIMP_LIBRARY="$<TARGET_SONAME_FILE_NAME:assimp::assimp>")
target_include_directories(sheer_import SYSTEM PRIVATE $<TARGET_PROPERTY:assimp::assimp,INTERFACE_INCLUDE_DIRECTORIES>)
