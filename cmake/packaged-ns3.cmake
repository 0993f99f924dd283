# Finds the installed ns-3, and names its targets as a tree does: ${libcore} and so on.
# Installed with the module, for the projects that use it.
find_package(ns3 QUIET)

set(rare_event_ns3_version "${ns3_VERSION}")
if(NOT ns3_FOUND)
  # ns-3 before 3.36 has no CMake package, so dpkg is asked for its version.
  execute_process(
    COMMAND dpkg-query -W -f "\${db:Status-Status} \${Version}" libns3-dev
    OUTPUT_VARIABLE rare_event_ns3_status ERROR_QUIET
  )
  if(rare_event_ns3_status MATCHES "^installed ([0-9]+:)?(3\\.[0-9]+)")
    set(rare_event_ns3_version ${CMAKE_MATCH_2})
  endif()
endif()
if(rare_event_ns3_version MATCHES "^3\\.[0-9]" AND rare_event_ns3_version VERSION_LESS 3.37)
  # The leading space keeps CMake from wrapping the line. utils/common.sh gives the same advice.
  message(
    FATAL_ERROR
      " the packaged ns-3 is ${rare_event_ns3_version}, but rare-event needs 3.37 or later;"
      " clone rare-event into contrib/ of a newer ns-3 tree (see doc/installing.rst),"
      " or use Debian 12, Ubuntu 24.04 or later"
  )
elseif(NOT ns3_FOUND)
  # This call fails with CMake's own account of what is missing.
  find_package(ns3 REQUIRED)
endif()

# ns-3's targets do not say which C++ standard their headers need. ns-3-dev counts as the newest.
if(NOT ns3_VERSION MATCHES "^3\\.[0-9]" OR ns3_VERSION VERSION_GREATER_EQUAL 3.46)
  set(rare_event_cxx_feature cxx_std_23)
elseif(ns3_VERSION VERSION_GREATER_EQUAL 3.41)
  set(rare_event_cxx_feature cxx_std_20)
else()
  set(rare_event_cxx_feature cxx_std_17)
endif()

foreach(module core network stats bridge traffic-control internet applications point-to-point csma
        propagation mobility antenna spectrum energy wifi config-store flow-monitor internet-apps
        point-to-point-layout csma-layout lte lr-wpan
)
  # ns-3.43 dropped "lib" from the target names.
  foreach(target ns3::lib${module} ns3::${module})
    if(TARGET ${target})
      set(lib${module} ${target})
      set_property(TARGET ${target} APPEND PROPERTY INTERFACE_COMPILE_FEATURES ${rare_event_cxx_feature})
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
