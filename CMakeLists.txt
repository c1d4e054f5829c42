cmake_minimum_required(VERSION 3.20)
project(mft_wbc)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# The drive's end of the shared-memory link. It runs at 1 kHz, so it is optimised unless a build type is given.
set(link_dir mft_wbc/drives/ros2_control)
set(link_options -Wall -Wextra $<$<CONFIG:>:-O2>)
add_library(mft_wbc_link SHARED ${link_dir}/c_api.cpp)
target_compile_features(mft_wbc_link PRIVATE cxx_std_17)
target_compile_options(mft_wbc_link PRIVATE ${link_options})
install(TARGETS mft_wbc_link LIBRARY DESTINATION lib)

find_package(controller_interface QUIET)
if(controller_interface_FOUND)
  find_package(pluginlib REQUIRED)
  add_library(mft_wbc_link_controller SHARED ${link_dir}/controller.cpp)
  target_compile_features(mft_wbc_link_controller PRIVATE cxx_std_17)
  target_compile_options(mft_wbc_link_controller PRIVATE ${link_options})
  target_link_libraries(mft_wbc_link_controller PRIVATE controller_interface::controller_interface pluginlib::pluginlib)
  install(TARGETS mft_wbc_link_controller LIBRARY DESTINATION lib)
  pluginlib_export_plugin_description_file(controller_interface ${link_dir}/plugin.xml)
else()
  message(STATUS "ros2_control was not found, so mft_wbc/LinkController is not built")
endif()

# Into the package that holds the generated messages; ament_python_install_package would clash with it.
ament_get_python_install_dir(python_dir)
install(DIRECTORY mft_wbc/ DESTINATION ${python_dir}/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)

foreach(name stack state_estimator planner controller support_area simulator monitor bag_player preflight spawner)
  install(PROGRAMS resource/node DESTINATION lib/${PROJECT_NAME} RENAME ${name})
endforeach()
install(PROGRAMS resource/mft-wbc DESTINATION bin)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
