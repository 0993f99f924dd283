# Finds the libraries other than ns-3. Sets rare_event_dependencies_found and rare_event_libraries.
find_path(RARE_EVENT_PCAP_INCLUDE_DIR pcap/pcap.h)
find_library(RARE_EVENT_PCAP_LIBRARY pcap)
find_path(RARE_EVENT_JSON_INCLUDE_DIR nlohmann/json.hpp)
find_path(RARE_EVENT_BOOST_INCLUDE_DIR boost/math/tools/roots.hpp)
find_path(RARE_EVENT_EIGEN_INCLUDE_DIR Eigen/Eigenvalues PATH_SUFFIXES eigen3)

set(missing)
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  list(APPEND missing "it on Linux")
endif()
if(NOT RARE_EVENT_PCAP_INCLUDE_DIR OR NOT RARE_EVENT_PCAP_LIBRARY)
  list(APPEND missing "libpcap (libpcap-dev)")
endif()
if(NOT RARE_EVENT_JSON_INCLUDE_DIR)
  list(APPEND missing "nlohmann-json (nlohmann-json3-dev)")
endif()
if(NOT RARE_EVENT_EIGEN_INCLUDE_DIR)
  list(APPEND missing "Eigen (libeigen3-dev)")
endif()
if(NOT RARE_EVENT_BOOST_INCLUDE_DIR)
  list(APPEND missing "the Boost headers (libboost-dev)")
endif()

if(missing)
  list(JOIN missing ", " missing)
  # Inside a tree, the rest of ns-3 still builds.
  set(severity WARNING)
  if(RARE_EVENT_STANDALONE)
    set(severity FATAL_ERROR)
  endif()
  message(${severity} "rare-event is not built: install ${missing}, then configure again.")
  set(rare_event_dependencies_found FALSE)
  return()
endif()

set(rare_event_dependencies_found TRUE)
set(rare_event_libraries ${RARE_EVENT_PCAP_LIBRARY} ${CMAKE_DL_LIBS})
if(NOT RARE_EVENT_STANDALONE)
  set(rare_event_tests ${ENABLE_TESTS})
endif()
include_directories(
  SYSTEM ${RARE_EVENT_PCAP_INCLUDE_DIR} ${RARE_EVENT_JSON_INCLUDE_DIR}
  ${RARE_EVENT_BOOST_INCLUDE_DIR} ${RARE_EVENT_EIGEN_INCLUDE_DIR}
)

# Without one of these the module still builds, and asks for such traces to be unpacked.
macro(rare_event_unpacker name header library package formats)
  find_path(RARE_EVENT_${name}_INCLUDE_DIR ${header})
  find_library(RARE_EVENT_${name}_LIBRARY ${library})
  if(RARE_EVENT_${name}_INCLUDE_DIR AND RARE_EVENT_${name}_LIBRARY)
    list(APPEND rare_event_libraries ${RARE_EVENT_${name}_LIBRARY})
    include_directories(SYSTEM ${RARE_EVENT_${name}_INCLUDE_DIR})
    set_property(
      SOURCE model/traces/trace-unpacking.cc APPEND PROPERTY COMPILE_DEFINITIONS RARE_EVENT_${name}
    )
  else()
    message(STATUS "rare-event: ${package} is missing, so traces in ${formats} cannot be read")
  endif()
endmacro()
rare_event_unpacker(ZLIB zlib.h z zlib1g-dev "gzip")
rare_event_unpacker(LIBARCHIVE archive.h archive libarchive-dev "xz, zstd, bzip2, lz4, zip or tar")

# A radio gets an adapter where its module is built; see radios.cmake. A static ns-3 has no
# libraries to load, so there the adapters are part of the module.
set(rare_event_radios)
if(NS3_STATIC AND NOT RARE_EVENT_STANDALONE)
  set(rare_event_radios_inside TRUE)
endif()
foreach(module wifi lte lr-wpan)
  if((RARE_EVENT_STANDALONE AND lib${module}) OR module IN_LIST libs_to_build)
    list(APPEND rare_event_radios ${module})
    if(rare_event_radios_inside)
      list(APPEND rare_event_libraries ${lib${module}})
    endif()
  endif()
endforeach()
if(wifi IN_LIST rare_event_radios)
  add_compile_definitions(RARE_EVENT_WIFI)
endif()

# Reports record both versions, and rare-event-compat.h branches on ns-3's.
file(STRINGS VERSION rare_event_version)
if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(ns3_minor ${CMAKE_MATCH_1})
else()
  set(ns3_minor 999) # ns-3-dev
endif()
add_compile_definitions(
  RARE_EVENT_VERSION="${rare_event_version}" RARE_EVENT_NS3_VERSION="${NS3_VER}"
  RARE_EVENT_NS3_MINOR=${ns3_minor}
)
