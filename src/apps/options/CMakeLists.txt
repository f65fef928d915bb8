find_package(CLI11 REQUIRED)
sheer_module(options USES api base os NEEDS CLI11::CLI11)
target_compile_definitions(sheer_options PUBLIC SHEER_VERSION="${PROJECT_VERSION}")
