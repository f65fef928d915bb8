sheer_room(api USES codecs core engine film import inspect layers light os render scene texture_tools trace world)
target_compile_definitions(sheer_api PRIVATE SHEER_WITH_DENOISER=$<BOOL:${SHEER_WITH_DENOISER}>)
