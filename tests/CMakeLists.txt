include(GoogleTest)

add_executable(brink_tests)
brink_configure(brink_tests)
brink_add_folders(brink_tests
  support+formula+notation+input+system+structure+fuzz
  problem+scales+lowering+schemes+factored+kernels
  run+cluster+output+session+cli+released
  estimate+search+web
  commands+commands/boundary+commands/outcomes+commands/sweep+commands/simulate+commands/bench+commands/explain+commands/crosscheck+commands/init+commands/doctor)
target_compile_options(brink_tests PRIVATE -O0)  # the work is done in the library, and this halves the build
target_compile_definitions(brink_tests PRIVATE BRINK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BRINK_PROGRAM="$<TARGET_FILE:brink_cli>")
target_link_libraries(brink_tests PRIVATE brink GTest::gmock_main Eigen3::Eigen nlohmann_json::nlohmann_json)
add_dependencies(brink_tests brink-all)
if(TARGET brink_cuda)
  add_subdirectory(cuda)
endif()

# Builds with different host flags compile the same kernels, and can share them.
set(BRINK_TEST_CACHE ${PROJECT_BINARY_DIR}/test-cache CACHE PATH "Where the tests keep their compiled kernels")

# The launcher runs tests with "cuda" in their names under $BRINK_GPU_LAUNCHER, if that is set.
set_target_properties(brink_tests PROPERTIES CROSSCOMPILING_EMULATOR ${CMAKE_CURRENT_SOURCE_DIR}/launch)
gtest_discover_tests(brink_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  PROPERTIES TIMEOUT 900 ENVIRONMENT BRINK_CACHE_DIR=${BRINK_TEST_CACHE})
