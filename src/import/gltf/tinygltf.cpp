#include <rapidjson/document.h>
#include <rapidjson/prettywriter.h>
#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

#include <fstream>  // tinygltf needs it, and leaves it out along with its file access

#define TINYGLTF_IMPLEMENTATION
#include "import/gltf/tinygltf.h"
