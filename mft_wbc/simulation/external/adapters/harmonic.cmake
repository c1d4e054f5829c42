# Builds harmonic.cc for the Gazebo whose packages are named SIM and PLUGIN, and whose version is SIM_VERSION.
cmake_minimum_required(VERSION 3.16)
project(mft_wbc_link C CXX)

find_package(${SIM} ${SIM_VERSION} REQUIRED)
find_package(${PLUGIN} REQUIRED COMPONENTS register)

add_library(mft_wbc_link MODULE harmonic.cc)
target_compile_features(mft_wbc_link PRIVATE cxx_std_17)
target_compile_options(mft_wbc_link PRIVATE -O1)
target_link_libraries(mft_wbc_link PRIVATE ${SIM}::core ${PLUGIN}::register)
