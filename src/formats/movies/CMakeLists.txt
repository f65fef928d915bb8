find_package(GIF REQUIRED)
sheer_module(movies USES base images os NEEDS GIF::GIF)
