add_executable(brink_cli)
brink_configure(brink_cli)
brink_add_folders(brink_cli cli)
set_target_properties(brink_cli PROPERTIES OUTPUT_NAME brink)
target_link_libraries(brink_cli PRIVATE brink CLI11::CLI11)
target_compile_definitions(brink_cli PRIVATE BRINK_FIRST_MODEL="holling2")  # what `brink init` starts from
add_dependencies(brink-all brink_cli)
