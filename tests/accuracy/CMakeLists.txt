find_package(embree 3 REQUIRED)
sheer_test(accuracy sheer_api embree)
# It casts tens of millions of rays.
set_source_files_properties(ray_caster.cpp PROPERTIES COMPILE_OPTIONS -O2)
