#pragma once

// tinygltf only turns checked JSON into structs. It opens no file and decodes nothing.
#define TINYGLTF_NO_FS
#define TINYGLTF_NO_STB_IMAGE
#define TINYGLTF_NO_STB_IMAGE_WRITE
#define TINYGLTF_NO_EXTERNAL_IMAGE
#define TINYGLTF_USE_RAPIDJSON
#define TINYGLTF_USE_RAPIDJSON_CRTALLOCATOR  // the other allocator is one global, for all threads
#define TINYGLTF_NO_INCLUDE_RAPIDJSON
#include <tiny_gltf.h>
