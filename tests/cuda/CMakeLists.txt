# Tests of the plug-in's own parts link its sources directly.
set(plugin ${PROJECT_SOURCE_DIR}/host/backend/cuda)
find_package(CUDAToolkit REQUIRED)
add_library(brink_cuda_tests OBJECT ${plugin}/module.cpp ${plugin}/nvrtc.cpp
                                    ${PROJECT_SOURCE_DIR}/tools/emulator/launch_log.cpp)
brink_configure(brink_cuda_tests)
brink_add_folders(brink_cuda_tests .)
get_target_property(definitions brink_cuda COMPILE_DEFINITIONS)
target_compile_definitions(brink_cuda_tests PRIVATE ${definitions} BRINK_PTXAS="${CUDAToolkit_BIN_DIR}/ptxas")
target_compile_options(brink_cuda_tests PRIVATE -O0)
target_link_libraries(brink_cuda_tests PRIVATE GTest::gmock nlohmann_json::nlohmann_json CUDA::cudart CUDA::nvrtc)
target_sources(brink_tests PRIVATE $<TARGET_OBJECTS:brink_cuda_tests>)
target_link_libraries(brink_tests PRIVATE ${CUDA_cudart_LIBRARY} ${CUDA_nvrtc_LIBRARY})
