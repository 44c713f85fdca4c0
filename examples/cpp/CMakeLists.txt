cmake_minimum_required(VERSION 3.22)
project(extinction LANGUAGES CXX)

find_package(brink REQUIRED)
add_executable(extinction main.cpp)
target_link_libraries(extinction PRIVATE brink::brink)
