# Gives a target the project's include paths, warnings and unity groups.
function(brink_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-fno-semantic-interposition;$<$<BOOL:${BRINK_WERROR}>:-Werror>>"
    "$<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${BRINK_WERROR}>>:-Werror=all-warnings>")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${BRINK_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# Adds each folder's sources to a target, as one unity group. Small folders joined by + share a group, since most of a
# unit's time goes into the libraries' headers.
function(brink_add_folders target)
  foreach(joined IN LISTS ARGN)
    string(REPLACE "+" ";" folders ${joined})
    list(GET folders 0 first)
    list(TRANSFORM folders REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/\\1/*.cpp")
    file(GLOB sources CONFIGURE_DEPENDS ${folders})
    string(MAKE_C_IDENTIFIER ${first} group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    target_sources(${target} PRIVATE ${sources})
  endforeach()
endfunction()

# Compiles the files that match the patterns into a target; see host/support/embedded.hpp.
function(brink_embed target function)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
  file(GLOB_RECURSE paths CONFIGURE_DEPENDS ${ARGN})
  file(GLOB_RECURSE names RELATIVE ${PROJECT_SOURCE_DIR} ${ARGN})
  list(JOIN names "," names)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  add_custom_command(OUTPUT ${output} DEPENDS ${paths} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFILES=${names} -DFUNCTION=${function}
            -DOUTPUT=${output} -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  target_sources(${target} PRIVATE ${output})
endfunction()
