# Models are compiled at run time for the GPU at hand. Only the reductions are compiled here. Machine code needs no
# driver as new as the toolkit, and that for one generation, such as 80, serves all of its cards. Others take the PTX.
set(generations 75 80 90 100 120)
set(older_generations 60 70)  # which CUDA 13 has dropped
if(NOT CMAKE_CUDA_ARCHITECTURES)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known ERROR_QUIET)
  set(CMAKE_CUDA_ARCHITECTURES 75-virtual)
  foreach(generation IN LISTS older_generations generations)
    if(known MATCHES "sm_${generation}\n")
      list(APPEND CMAKE_CUDA_ARCHITECTURES ${generation}-real)
    endif()
  endforeach()
endif()
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
set(CMAKE_CUDA_STANDARD 17)
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
if(CUDAToolkit_VERSION VERSION_LESS 12.8)
  message(WARNING "CUDA ${CUDAToolkit_VERSION} is older than the 12.8 that brink needs: only the CPU back ends are built")
  return()
endif()

# Both plug-ins may be in one process, so each keeps to its own symbols.
function(brink_add_cuda_plugin target reductions headers)
  add_library(${target} MODULE ${reductions})
  brink_configure(${target})
  brink_add_folders(${target} .)
  target_compile_definitions(${target} PRIVATE BRINK_CUDA_INCLUDE="${headers}")
  target_link_libraries(${target} PRIVATE brink ${ARGN})
  target_link_options(${target} PRIVATE LINKER:-Bsymbolic)
  add_dependencies(brink-all ${target})
endfunction()

set(reductions ${PROJECT_SOURCE_DIR}/kernels/cuda/reductions/reductions.cu)
list(GET CUDAToolkit_INCLUDE_DIRS 0 headers)
brink_add_cuda_plugin(brink_cuda ${reductions} ${headers} CUDA::cudart CUDA::nvrtc)
if(CUDAToolkit_VERSION_MAJOR EQUAL 12)
  set_target_properties(brink_cuda PROPERTIES OUTPUT_NAME brink_cuda12)
elseif(BRINK_CUDA12)
  # CMake knows one CUDA compiler, so the second is called by hand.
  file(GLOB root ${BRINK_CUDA12}/targets/*-linux)
  set(flags -gencode=arch=compute_60,code=compute_60)
  foreach(generation IN LISTS older_generations generations)
    list(APPEND flags -gencode=arch=compute_${generation},code=sm_${generation})
  endforeach()
  add_custom_command(OUTPUT reductions12.o DEPENDS ${reductions} DEPFILE reductions12.d VERBATIM
    COMMAND ${BRINK_CUDA12}/bin/nvcc -ccbin ${CMAKE_CXX_COMPILER} -std=c++17 -O2 -Xcompiler=-fPIC ${flags}
            -Wno-deprecated-gpu-targets -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include -I${root}/include
            -MD -MF reductions12.d -c ${reductions} -o reductions12.o)
  brink_add_cuda_plugin(brink_cuda12 reductions12.o /usr/local/cuda-12/include ${root}/lib/libcudart.so
                        ${root}/lib/libnvrtc.so)
  target_include_directories(brink_cuda12 SYSTEM PRIVATE ${root}/include)
endif()
