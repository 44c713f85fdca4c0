add_library(brink SHARED)
brink_configure(brink)
brink_add_folders(brink support+formula notation+input system+structure+problem theory+scales
                  codegen+lowering+schemes+factored+experiment backend+run+cluster output statistics+outlook+session estimate search+web
                  commands/searching+commands/outcomes+commands/boundary+commands/optimize+commands/sweep+commands/simulate
                  commands/bench+commands/explain+commands/crosscheck+commands/init+commands/doctor)
brink_embed(brink embedded_benchmarks host/commands/bench/*.json)
brink_embed(brink embedded_models models/*.json)
brink_embed(brink embedded_kernel_headers kernels/*.hpp kernels/*.cuh)
brink_embed(brink embedded_schemas schemas/*.json)
target_compile_definitions(brink PRIVATE BRINK_VERSION="${PROJECT_VERSION}"
                                         BRINK_FIRST_MODEL="holling2")  # what `brink init` starts from
target_link_libraries(brink PRIVATE Eigen3::Eigen nlohmann_json::nlohmann_json Random123::Random123 xxHash::headers
                                    Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(brink INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(brink INTERFACE cxx_std_20)
add_dependencies(brink-all brink)

if(BRINK_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()
if(BRINK_CUDA AND CMAKE_CUDA_COMPILER)
  add_subdirectory(backend/cuda)
else()
  message(STATUS "Building without CUDA: only the CPU back ends")
endif()

if(BRINK_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(BRINK_MPI AND MPI_FOUND)
  add_subdirectory(cluster/mpi)
else()
  message(STATUS "Building without MPI: one machine at a time")
endif()
