# Stands in for ns-3's build_lib and build_lib_example when ns-3 is an installed package.
set(RARE_EVENT_STANDALONE TRUE)
option(ENABLE_TESTS "Build the tests and benchmarks" ON)
option(RARE_EVENT_STRICT "Make compiler warnings in the source errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2" CACHE STRING "" FORCE)
endif()
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(ns3 REQUIRED)
string(REGEX REPLACE "^3[.-]" "3." NS3_VER "${ns3_VERSION}")

foreach(module core network stats bridge traffic-control internet applications point-to-point csma
        propagation mobility antenna spectrum energy wifi
)
  # ns-3.43 dropped "lib" from the target names.
  foreach(target ns3::lib${module} ns3::${module})
    if(TARGET ${target})
      set(lib${module} ${target})
      # Debian's targets name folders of packages that they do not depend on.
      get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
      set(existing)
      foreach(folder ${folders})
        if(EXISTS ${folder}/ns3)
          list(APPEND existing ${folder})
        endif()
      endforeach()
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${existing}")
    endif()
  endforeach()
endforeach()

if(ENABLE_TESTS)
  enable_testing()
endif()

function(rare_event_warn target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion)
  if(RARE_EVENT_STRICT)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# Lays the headers out flat under ns3/, as a tree does, and writes the module header.
function(rare_event_flatten_headers name public private)
  set(folder ${PROJECT_BINARY_DIR}/include/ns3)
  set(module_header "")
  foreach(header ${public} ${private})
    get_filename_component(file ${header} NAME)
    file(CONFIGURE OUTPUT ${folder}/${file} CONTENT "#include \"@PROJECT_SOURCE_DIR@/@header@\"\n" @ONLY)
    if(header IN_LIST public)
      string(APPEND module_header "#include \"ns3/${file}\"\n")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT ${folder}/${name}-module.h CONTENT "@module_header@" @ONLY)
endfunction()

function(build_lib)
  cmake_parse_arguments(
    ARG "" "LIBNAME" "SOURCE_FILES;HEADER_FILES;PRIVATE_HEADER_FILES;LIBRARIES_TO_LINK;TEST_SOURCES"
    ${ARGN}
  )
  rare_event_flatten_headers(${ARG_LIBNAME} "${ARG_HEADER_FILES}" "${ARG_PRIVATE_HEADER_FILES}")
  add_library(${ARG_LIBNAME} SHARED ${ARG_SOURCE_FILES})
  set_target_properties(${ARG_LIBNAME} PROPERTIES OUTPUT_NAME ns3-${ARG_LIBNAME})
  target_include_directories(${ARG_LIBNAME} PUBLIC ${PROJECT_BINARY_DIR}/include)
  target_link_libraries(${ARG_LIBNAME} PUBLIC ${ARG_LIBRARIES_TO_LINK})
  target_compile_options(${ARG_LIBNAME} PRIVATE -fno-semantic-interposition)
  rare_event_warn(${ARG_LIBNAME})
  set(lib${ARG_LIBNAME} ${ARG_LIBNAME})
  set(lib${ARG_LIBNAME} ${ARG_LIBNAME} PARENT_SCOPE)
  add_subdirectory(examples)
  if(ENABLE_TESTS)
    set(suite_sources ${ARG_TEST_SOURCES})
    add_subdirectory(test/standalone)
  endif()
endfunction()

function(build_lib_example)
  cmake_parse_arguments(ARG "" "NAME" "SOURCE_FILES;HEADER_FILES;LIBRARIES_TO_LINK" ${ARGN})
  add_executable(${ARG_NAME} ${ARG_SOURCE_FILES})
  # A script may name the module's types in strings alone.
  target_link_libraries(${ARG_NAME} PRIVATE -Wl,--no-as-needed rare-event ${ARG_LIBRARIES_TO_LINK})
  rare_event_warn(${ARG_NAME})
endfunction()
