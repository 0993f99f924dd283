# Serves inside an ns-3 tree (contrib/rare-event) and on its own, against an installed ns-3.
if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.18)
  project(rare-event CXX)
  include(cmake/standalone.cmake)
endif()

include(cmake/dependencies.cmake)
if(NOT rare_event_dependencies_found)
  return()
endif()

set(glob RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS)
file(GLOB_RECURSE source_files ${glob} model/*.cc helper/*.cc)
file(GLOB_RECURSE header_files ${glob} model/*.h helper/*.h)
file(GLOB test_sources ${glob} test/*.cc)

build_lib(
  LIBNAME rare-event
  SOURCE_FILES ${source_files}
  HEADER_FILES ${header_files}
  PRIVATE_HEADER_FILES ${private_header_files}
  LIBRARIES_TO_LINK
    ${libapplications}
    ${libcsma}
    ${libinternet}
    ${libpoint-to-point}
    ${libtraffic-control}
    ${rare_event_libraries}
  TEST_SOURCES ${test_sources}
)

if(ENABLE_TESTS)
  add_subdirectory(test/unit)
endif()
