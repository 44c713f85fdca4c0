find_package(Threads REQUIRED)
find_package(CLI11 QUIET)
find_package(Eigen3 QUIET)
find_package(fmt QUIET)
find_package(nlohmann_json QUIET)

function(brink_header_library target folder)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${folder})
endfunction()

# These two have no CMake package.
find_path(RANDOM123_INCLUDE Random123/philox.h)
if(RANDOM123_INCLUDE)
  brink_header_library(Random123::Random123 ${RANDOM123_INCLUDE})
endif()
find_path(XXHASH_INCLUDE xxhash.h)
if(XXHASH_INCLUDE)
  brink_header_library(xxHash::headers ${XXHASH_INCLUDE})
endif()

# A cross compiler finds no fmt of its own kind, and takes the headers alone.
find_path(FMT_INCLUDE fmt/core.h)
if(CMAKE_CROSSCOMPILING AND NOT TARGET fmt::fmt AND FMT_INCLUDE)
  brink_header_library(fmt::fmt ${FMT_INCLUDE})
  target_compile_options(fmt::fmt INTERFACE -DFMT_HEADER_ONLY "SHELL:-include fmt/format.h")
endif()

# Each library's target, Debian package, folder of headers, source archive and that archive's SHA-256.
set(libraries cli11 eigen fmt json random123 xxhash)
set(cli11 CLI11::CLI11 libcli11-dev include
    https://github.com/CLIUtils/CLI11/archive/refs/tags/v2.1.2.tar.gz
    26291377e892ba0e5b4972cdfd4a2ab3bf53af8dac1f4ea8fe0d1376b625c8cb)
set(eigen Eigen3::Eigen libeigen3-dev .
    https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz
    8586084f71f9bde545ee7fa6d00288b264a2b7ac3607b974e54d13e7162c1c72)
set(fmt fmt::fmt libfmt-dev include
    https://github.com/fmtlib/fmt/archive/refs/tags/9.1.0.tar.gz
    5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2)
set(json nlohmann_json::nlohmann_json nlohmann-json3-dev include
    https://github.com/nlohmann/json/releases/download/v3.11.2/json.tar.xz
    8c4b26bf4b422252e13f332bc5e388ec0ab5c3443d24399acb675e68278d341f)
set(random123 Random123::Random123 librandom123-dev include
    https://github.com/DEShawResearch/random123/archive/refs/tags/v1.14.0.tar.gz
    effafd8656b18030b2a5b995cd3650c51a7c45052e6e1c21e48b9fa7a59d926e)
set(xxhash xxHash::headers libxxhash-dev .
    https://github.com/Cyan4973/xxHash/archive/refs/tags/v0.8.1.tar.gz
    3bb6b7d6f30c591dd65aaaff1c8b7a5b94d81687998ca9400082c739a690436c)

function(brink_download name target package headers url checksum)
  include(FetchContent)
  # A subfolder that does not exist keeps the library's own build, tests and installs out of this one.
  FetchContent_Declare(${name} URL ${url} URL_HASH SHA256=${checksum} SOURCE_SUBDIR not-built)
  FetchContent_MakeAvailable(${name})
  brink_header_library(${target} ${${name}_SOURCE_DIR}/${headers})
  if(name STREQUAL "fmt")
    add_library(brink_fmt STATIC ${fmt_SOURCE_DIR}/src/format.cc)
    target_include_directories(brink_fmt PRIVATE ${fmt_SOURCE_DIR}/${headers})
    target_link_libraries(${target} INTERFACE brink_fmt)
  endif()
endfunction()

set(missing "")
set(advice "On Debian or Ubuntu, install them with:\n  sudo apt-get install")
foreach(name IN LISTS libraries)
  list(GET ${name} 0 target)
  list(GET ${name} 1 package)
  if(NOT TARGET ${target})
    list(APPEND missing ${name})
    string(APPEND advice " ${package}")
  endif()
endforeach()
if(missing AND NOT BRINK_DOWNLOAD)
  message(FATAL_ERROR "brink needs libraries that were not found. -DBRINK_DOWNLOAD=ON downloads them. ${advice}")
elseif(missing)
  message(NOTICE "Downloading libraries that were not found, which needs the internet. ${advice}")
endif()
foreach(name IN LISTS missing)
  brink_download(${name} ${${name}})
endforeach()

get_target_property(fmt_type fmt::fmt TYPE)
string(COMPARE EQUAL ${fmt_type} SHARED_LIBRARY BRINK_FMT_IS_SHARED)
