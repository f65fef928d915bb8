# Each shared library costs start-up time, so stb is compiled from its header, with two formats only.
find_package(ZLIB REQUIRED)
find_package(OpenEXR 3 REQUIRED)
pkg_check_modules(image_libraries REQUIRED IMPORTED_TARGET GLOBAL spng libdeflate libturbojpeg libwebp)
sheer_room(codecs USES core NEEDS PkgConfig::image_libraries OpenEXR::OpenEXR ZLIB::ZLIB)
