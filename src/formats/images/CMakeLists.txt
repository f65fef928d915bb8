# Each shared library costs start-up time, so stb is compiled from its header, with four formats only.
find_package(ZLIB REQUIRED)
find_package(OpenEXR 3 REQUIRED)
pkg_check_modules(image_libraries REQUIRED IMPORTED_TARGET GLOBAL libdeflate libjpeg libwebp libwebpmux libzstd)
sheer_module(images USES base json os NEEDS PkgConfig::image_libraries OpenEXR::OpenEXR ZLIB::ZLIB)
target_link_libraries(sheer_images PRIVATE sheer_stb)
sheer_load_on_demand(sheer_images libtiff-4 tiff)
sheer_load_on_demand(sheer_images libavif avif)
