# A program of its own, as Assimp's is, and an optional one. Open CASCADE's own CMake package wants the development
# files of all its parts, among them Tcl and OpenGL, so the few libraries that are needed are looked for by name.
find_path(SHEER_OPEN_CASCADE_DIR STEPCAFControl_Reader.hxx PATH_SUFFIXES opencascade DOC "The folder of Open CASCADE's headers")
if(NOT SHEER_OPEN_CASCADE_DIR)
  message(STATUS "There is no Open CASCADE, so STEP and IGES will not be read")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sheer_cad ${sources})
sheer_compile_by_folder(sheer_cad)
sheer_client(sheer_cad USES base models os text)
target_include_directories(sheer_cad SYSTEM PRIVATE ${SHEER_OPEN_CASCADE_DIR})
# Version 7.8 merged the last four of these into the two before them.
foreach(toolkit ernel Math G2d G3d GeomBase BRep TopAlgo Mesh CDF LCAF XCAF XSBase DESTEP DEIGES XDESTEP XDEIGES STEP IGES)
  find_library(open_cascade_${toolkit} TK${toolkit})
  if(open_cascade_${toolkit})
    target_link_libraries(sheer_cad PRIVATE ${open_cascade_${toolkit}})
  endif()
endforeach()
target_link_options(sheer_cad PRIVATE LINKER:--as-needed)
set_target_properties(sheer_cad PROPERTIES OUTPUT_NAME sheer-cad)
