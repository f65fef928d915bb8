# The WebAssembly module: the calls of the npm package, and the command, without the two that start other programs.
file(GLOB commands CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/apps/cli/*.cpp)
list(FILTER commands EXCLUDE REGEX "/(batch|view).cpp$")
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sheer_wasm ${sources} ${commands})
sheer_compile_by_folder(sheer_wasm)
sheer_client(sheer_wasm USES base jobs json options os)
set_target_properties(sheer_wasm PROPERTIES OUTPUT_NAME sheer SUFFIX .mjs)

# Reading flags and files, and writing reports, take little of the time and much of the size.
foreach(target sheer_wasm sheer_api sheer_jobs sheer_options)
  target_compile_options(${target} PRIVATE -Os)
endforeach()

# At -O1 the link leaves out Binaryen's optimiser, which would take minutes. The memory is shared even where threads
# cannot be had: a page that is not isolated may make such a memory, and only cannot hand it to a second worker.
target_link_options(sheer_wasm PRIVATE -O1 -pthread -fwasm-exceptions -Wno-pthreads-mem-growth -lnodefs.js
                    -sMODULARIZE -sEXPORT_ES6 -sENVIRONMENT=web,worker,node -sINVOKE_RUN=0 -sDYNAMIC_EXECUTION=0
                    -sAUTO_NATIVE_LIBRARIES=0 -sAUTO_JS_LIBRARIES=0 -sPTHREAD_POOL_SIZE_STRICT=0
                    -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=64MB -sMAXIMUM_MEMORY=4GB
                    -sSTACK_SIZE=8MB -sDEFAULT_PTHREAD_STACK_SIZE=2MB -Wl,--stack-first
                    -sEXPORTED_FUNCTIONS=_main,_malloc,_free,__emscripten_runtime_keepalive_clear
                    -sEXPORTED_RUNTIME_METHODS=callMain,FS,MEMFS,NODEFS)
