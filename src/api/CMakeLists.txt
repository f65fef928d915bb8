sheer_module(api USES base edges engine film frame geometry images inspect layers light models movies os scene texture_tools trace)
target_compile_definitions(sheer_api PRIVATE SHEER_WITH_DENOISER=$<BOOL:${SHEER_WITH_DENOISER}>)
