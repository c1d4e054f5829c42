cmake_minimum_required(VERSION 3.20)
project(mft_wbc)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)

file(GLOB interfaces RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces geometry_msgs)

# Into the package that holds the generated messages; ament_python_install_package would clash with it.
ament_get_python_install_dir(python_dir)
install(DIRECTORY mft_wbc/ DESTINATION ${python_dir}/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)

foreach(name stack state_estimator planner controller support_area simulator monitor bag_player)
  install(PROGRAMS resource/node DESTINATION lib/${PROJECT_NAME} RENAME ${name})
endforeach()
install(PROGRAMS resource/mft-wbc DESTINATION bin)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
