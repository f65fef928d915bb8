# The libraries of the WebAssembly build, from the Debian source packages that js/build unpacks in SHEER_SOURCES.
# Their own build systems would take minutes to probe the compiler, and build tools and encoders that sheer never calls.
# So this file names the sources that are needed, and gives each library the target that the modules link to.

add_compile_options(-pthread -fwasm-exceptions -msimd128 -mnontrapping-fptoint)
set(generated ${PROJECT_BINARY_DIR}/generated)
include_directories(SYSTEM ${CMAKE_CURRENT_LIST_DIR}/compat ${generated})

# Debian's own copies of the headers that are the same for every processor, and of the libraries that are all header.
file(MAKE_DIRECTORY ${generated}/draco)
foreach(header CLI fast_float fmt glm Imath/ImathConfig.h OpenEXR/IexConfig.h OpenEXR/IlmThreadConfig.h
        OpenEXR/OpenEXRConfig.h zipconf.h)
  string(REGEX REPLACE "^(Imath|OpenEXR)/" "" name ${header})
  file(CREATE_LINK /usr/include/${header} ${generated}/${name} SYMBOLIC)
endforeach()
# Debian's Highway has no vectors of doubles in WebAssembly, and its RapidJSON does not compile with this clang.
foreach(header hwy rapidjson)
  file(CREATE_LINK ${SHEER_SOURCES}/../headers/include/${header} ${generated}/${header} SYMBOLIC)
endforeach()
foreach(package CLI11 draco EXPAT fmt GIF glm hwy meshoptimizer OpenEXR ZLIB)
  string(TOLOWER ${package} lower)
  file(CONFIGURE OUTPUT ${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/${lower}-config.cmake CONTENT "")
  file(CONFIGURE OUTPUT ${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/${lower}-config-version.cmake
       CONTENT "set(PACKAGE_VERSION_COMPATIBLE TRUE)")
endforeach()
foreach(name CLI11 glm hwy)
  add_library(${name}::${name} INTERFACE IMPORTED GLOBAL)
endforeach()

# library(PACKAGE SOURCES glob... [WITHOUT regex] [HEADERS folder...] [DEFINES name...] [UNITY] [ALONE regex] [AS alias])
# With UNITY, all the sources but those that match ALONE are one translation unit.
function(library package)
  cmake_parse_arguments(PARSE_ARGV 1 library "UNITY" "WITHOUT;ALONE;AS" "SOURCES;HEADERS;DEFINES")
  list(TRANSFORM library_SOURCES PREPEND ${SHEER_SOURCES}/${package}/)
  list(TRANSFORM library_HEADERS PREPEND ${SHEER_SOURCES}/${package}/)
  file(GLOB sources ${library_SOURCES})
  if(library_WITHOUT)
    list(FILTER sources EXCLUDE REGEX ${library_WITHOUT})
  endif()
  add_library(${package} STATIC ${sources})
  target_include_directories(${package} SYSTEM PUBLIC ${library_HEADERS})
  target_include_directories(${package} PRIVATE ${generated}/${package})
  target_compile_definitions(${package} PRIVATE ${library_DEFINES})
  target_compile_options(${package} PRIVATE -w)
  set_target_properties(${package} PROPERTIES CXX_STANDARD 17 UNITY_BUILD ${library_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  if(library_ALONE)
    list(FILTER sources INCLUDE REGEX ${library_ALONE})
    set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
  if(library_AS)
    add_library(${library_AS} ALIAS ${package})
  endif()
endfunction()

library(fmtlib SOURCES src/format.cc AS fmt::fmt)
library(zlib SOURCES *.c WITHOUT "/(gz[a-z]*|infback).c$" HEADERS . DEFINES HAVE_UNISTD_H AS ZLIB::ZLIB)
library(libdeflate SOURCES lib/*.c WITHOUT "(_compress|gzip_[a-z]*|zlib_[a-z]*).c$" HEADERS .)
library(libzstd SOURCES lib/common/*.c lib/decompress/*.c WITHOUT "/(pool|threading).c$" HEADERS lib UNITY)
library(giflib SOURCES egif_lib.c gifalloc.c gif_err.c gif_hash.c openbsd-reallocarray.c HEADERS . AS GIF::GIF)
library(meshoptimizer SOURCES src/index*.cpp src/vertexcodec.cpp src/vertexfilter.cpp HEADERS src UNITY
        AS meshoptimizer::meshoptimizer)
library(libwebp SOURCES src/dec/*.c src/dsp/*.c src/enc/*.c src/mux/mux*.c src/utils/*.c sharpyuv/*.c
        WITHOUT "_(mips.*|msa|neon|sse2|sse41).c$" HEADERS src .)

file(CONFIGURE OUTPUT ${generated}/expat/expat_config.h CONTENT [[
#define BYTEORDER 1234
#define XML_CONTEXT_BYTES 1024
#define XML_DTD 1
#define XML_GE 1
#define XML_NS 1
#define XML_POOR_ENTROPY 1
]])
library(expat SOURCES expat/lib/xmlparse.c expat/lib/xmlrole.c expat/lib/xmltok.c HEADERS expat/lib AS EXPAT::EXPAT)

block()
  set(JPEG_LIB_VERSION 62)
  set(VERSION 2)
  set(LIBJPEG_TURBO_VERSION_NUMBER 2001005)
  set(BITS_IN_JSAMPLE 8)
  set(D_ARITH_CODING_SUPPORTED 1)
  set(MEM_SRCDST_SUPPORTED 1)
  set(INLINE "inline __attribute__((always_inline))")
  set(SIZE_T 4)
  set(HAVE_BUILTIN_CTZL 1)
  foreach(header jconfig.h jconfigint.h jversion.h)
    configure_file(${SHEER_SOURCES}/libjpeg-turbo/${header}.in ${generated}/${header})
  endforeach()
endblock()
# Those that are left out are included by others, or belong to its programs.
library(libjpeg-turbo SOURCES j*.c HEADERS .
        WITHOUT "/j([a-z]*ext|[a-z]*565|[a-z]*-tj|stdhuff|pegtran|cstest|carith|[cd]icc|[cd]trans).c$")

add_library(image_libraries INTERFACE)
target_link_libraries(image_libraries INTERFACE libdeflate libjpeg-turbo libwebp libzstd)
add_library(PkgConfig::image_libraries ALIAS image_libraries)

block()
  foreach(feature FILENO FSEEKO FTELLO LOCALTIME_R MKSTEMP SNPRINTF STDBOOL_H STRCASECMP STRDUP STRINGS_H STRTOLL STRTOULL
          UNISTD_H)
    set(HAVE_${feature} 1)
  endforeach()
  set(SIZEOF_OFF_T 8)
  set(SIZEOF_SIZE_T 4)
  configure_file(${SHEER_SOURCES}/libzip/cmake-config.h.in ${generated}/libzip/config.h)
  # Each error's number in zip.h has a comment with its kind and its text, from which libzip makes two tables.
  file(STRINGS ${SHEER_SOURCES}/libzip/lib/zip.h errors REGEX "^#define ZIP_ER_")
  foreach(error IN LISTS errors)
    string(REGEX MATCH "/\\* ([NSZ]) (.*) \\*/" unused "${error}")
    string(APPEND kinds "${CMAKE_MATCH_1}, ")
    string(APPEND texts "\"${CMAKE_MATCH_2}\", ")
  endforeach()
  list(LENGTH errors count)
  file(CONFIGURE OUTPUT ${generated}/libzip/errors.c CONTENT [[
#include "zipint.h"
enum { N = ZIP_ET_NONE, S = ZIP_ET_SYS, Z = ZIP_ET_ZLIB };
const char* const _zip_err_str[] = {@texts@};
const int _zip_err_type[] = {@kinds@};
const int _zip_nerr_str = @count@;
]] @ONLY)
endblock()
library(libzip SOURCES lib/*.c WITHOUT "(bzip2|xz|crypto_.*|uwp|win32.*|winzip.*).c$" HEADERS lib UNITY
        ALONE "/zip_(source_(buffer|compress|crc|file_.*|pkware.*|window)|open|close).c$")
target_sources(libzip PRIVATE ${generated}/libzip/errors.c)
target_link_libraries(libzip PRIVATE zlib)

library(draco HEADERS src UNITY AS draco::draco
        SOURCES src/draco/attributes/*.cc src/draco/core/*.cc src/draco/metadata/*.cc src/draco/mesh/*corner_table.cc
                src/draco/mesh/mesh.cc src/draco/mesh/mesh_misc_functions.cc
                src/draco/point_cloud/point_cloud.cc src/draco/compression/decode.cc src/draco/compression/*/*decod*.cc
                src/draco/compression/point_cloud/algorithms/*decoder.cc
        WITHOUT "(_test[a-z_]*|_encoder|cycle_timer|property_table|structural_metadata).cc$")
# Debian's header turns on the transcoder, which is for editing glTF files and needs Eigen.
file(READ /usr/include/draco/draco_features.h features)
string(REPLACE "#define DRACO_TRANSCODER_SUPPORTED" "" features "${features}")
file(CONFIGURE OUTPUT ${generated}/draco/draco_features.h CONTENT "${features}")

file(CONFIGURE OUTPUT ${generated}/openexr/OpenEXRConfigInternal.h CONTENT "")
file(CONFIGURE OUTPUT ${generated}/openexr/IexConfigInternal.h CONTENT "")
library(imath SOURCES src/Imath/half.cpp HEADERS src/Imath)
library(openexr SOURCES src/lib/Iex/IexBaseExc.cpp src/lib/Iex/IexThrowErrnoExc.cpp src/lib/IlmThread/*.cpp
        src/lib/OpenEXR/Imf*.cpp HEADERS src/lib/Iex src/lib/IlmThread src/lib/OpenEXR AS OpenEXR::OpenEXR UNITY
        WITHOUT "(Rgba[A-Za-z]*|AcesFile|Lut|MultiView|Envmap|FramesPerSecond|\
(Output|TiledInput|ImfInput)Part|PartOutputFile|Attribute).cpp$"
        ALONE "(putFile|Compressor|Huf|Wav|IDManifest|Header|Part).cpp$")
# The attributes specialise templates that the other sources instantiate, so they are a translation unit of their own.
file(GLOB attributes ${SHEER_SOURCES}/openexr/src/lib/OpenEXR/Imf*Attribute.cpp)
list(TRANSFORM attributes REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" attributes ${attributes})
file(CONFIGURE OUTPUT ${generated}/openexr/attributes.cpp CONTENT "${attributes}")
target_sources(openexr PRIVATE ${generated}/openexr/attributes.cpp)
set_source_files_properties(${generated}/openexr/attributes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(openexr PRIVATE -Os)
target_link_libraries(openexr PUBLIC imath zlib)
