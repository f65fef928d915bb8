# The libraries behind this folder, as SHEER_CODEC_LIBRARIES. Each shared one costs start-up time, so stb is compiled
# from its header with two formats only.
find_package(ZLIB REQUIRED)
find_package(OpenEXR 3 REQUIRED)
pkg_check_modules(sheer_codecs REQUIRED IMPORTED_TARGET GLOBAL spng libdeflate libturbojpeg libwebp)
set(SHEER_CODEC_LIBRARIES PkgConfig::sheer_codecs OpenEXR::OpenEXR ZLIB::ZLIB)
