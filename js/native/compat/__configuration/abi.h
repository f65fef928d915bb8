// With the other compilers, the iterators of std::array and std::string_view are pointers, and clang-tidy asks for
// `auto*` to hold one. Emscripten's libc++ wraps them in a class. None of its compiled functions takes or returns one.
#include_next <__configuration/abi.h>

#undef _LIBCPP_ABI_USE_WRAP_ITER_IN_STD_ARRAY
#undef _LIBCPP_ABI_USE_WRAP_ITER_IN_STD_STRING_VIEW
