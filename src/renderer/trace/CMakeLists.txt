sheer_module(trace USES base edges film geometry light material scene texture)
sheer_interleave_chains(sheer_trace)

# Embree is not linked: it is large, and most runs trace nothing. The module above loads it by this name.
find_path(embree_headers NAMES embree4/rtcore.h embree3/rtcore.h REQUIRED)
target_include_directories(sheer_trace SYSTEM PUBLIC ${embree_headers})
if(EXISTS ${embree_headers}/embree4)
  target_compile_definitions(sheer_trace PUBLIC SHEER_EMBREE=4)
else()
  target_compile_definitions(sheer_trace PUBLIC SHEER_EMBREE=3)
endif()
