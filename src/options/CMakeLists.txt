find_package(CLI11 REQUIRED)
sheer_room(options USES api core os NEEDS CLI11::CLI11)
target_compile_definitions(sheer_options PUBLIC SHEER_VERSION="${PROJECT_VERSION}")
