sheer_room(texture USES scene)

# Sampling and shading are long chains of dependent vector operations. On x86, GCC leaves them one after another unless
# it is asked to interleave them.
function(sheer_interleave_chains target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-fschedule-insns -fsched-pressure>)
  endif()
endfunction()
sheer_interleave_chains(sheer_texture)
