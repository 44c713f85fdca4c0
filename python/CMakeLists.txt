find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

Python_add_library(_core MODULE native/module.cpp)
target_link_libraries(_core PRIVATE brink)
target_compile_options(_core PRIVATE -Wall -Wextra $<$<BOOL:${BRINK_WERROR}>:-Werror>)
set_target_properties(_core PROPERTIES SUFFIX .abi3.so INSTALL_RPATH $ORIGIN/${CMAKE_INSTALL_LIBDIR})
add_dependencies(brink-all _core)
install(TARGETS _core LIBRARY DESTINATION .)

# A wheel cannot ask for a system package, so it brings fmt along, under the name that the loader looks for.
if(BRINK_FMT_IS_SHARED)
  install(FILES $<TARGET_FILE:fmt::fmt> DESTINATION ${CMAKE_INSTALL_LIBDIR} RENAME $<TARGET_SONAME_FILE_NAME:fmt::fmt>)
endif()
