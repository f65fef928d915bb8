sheer_module(visibility USES base film geometry material raster scene)

# A tile's arrays are a few kilobytes, which plain vector stores fill sooner than `memset` or `rep stos` can begin to.
target_compile_options(sheer_visibility PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-loop-distribute-patterns -Wno-psabi>)
sheer_tune_loops(sheer_visibility)
