find_package(draco REQUIRED)
find_package(meshoptimizer REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
sheer_module(models USES base images json os scene text NEEDS draco::draco meshoptimizer::meshoptimizer EXPAT::EXPAT
           PkgConfig::image_libraries ZLIB::ZLIB)
sheer_load_on_demand(sheer_models libzip zip)
