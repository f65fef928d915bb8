# A project of its own: copy this folder to start one.
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES CXX)

if(SHEER_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(sheer GIT_REPOSITORY ${SHEER_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(sheer)
elseif(NOT TARGET sheer::sheer)
  find_package(sheer 1 REQUIRED)
endif()

add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE sheer::sheer)
