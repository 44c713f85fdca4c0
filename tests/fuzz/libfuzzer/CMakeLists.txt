# The fuzzers are a project of their own, because they need clang and only part of the library. See tools/fuzz.
cmake_minimum_required(VERSION 3.22)
project(brink_fuzzers LANGUAGES CXX)
get_filename_component(PROJECT_SOURCE_DIR ../../.. ABSOLUTE)
set(root ${PROJECT_SOURCE_DIR})
set(CMAKE_CXX_STANDARD 20)
set(BRINK_UNITY ON)

find_package(Eigen3 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
include(${root}/cmake/targets.cmake)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_compile_definitions(_GLIBCXX_ASSERTIONS)
add_link_options(-fsanitize=fuzzer,address,undefined)

set(others statistics/free_run codegen/experiment codegen/recipe_builder codegen/moves codegen/statistics_of_paths
           codegen/draws_of_marks codegen/event_inputs codegen/events codegen/factored codegen/lags codegen/recipe codegen/staging
           codegen/strain codegen/watches run/saved_records support/files
           support/hash support/text support/utf8)
list(TRANSFORM others REPLACE ".+" ${root}/host/\\0.cpp)
set_source_files_properties(${others} PROPERTIES UNITY_GROUP others)
add_library(readers OBJECT ${others})
brink_configure(readers)
target_link_libraries(readers PRIVATE Eigen3::Eigen)
brink_add_folders(readers ../../../host/formula ../../../host/notation ../../../host/input ../../../host/system ../../../host/schemes)
brink_embed(readers embedded_models models/*.json)

foreach(name formula study saved_state)
  add_executable(${name} entry.cpp ../${name}_target.cpp)
  brink_configure(${name})
  target_compile_definitions(${name} PRIVATE BRINK_FUZZ_TARGET=${name})
  target_link_libraries(${name} PRIVATE readers)
endforeach()
