# Finds the installed ns-3, and names its targets as a tree does: ${libcore} and so on.
# Installed with the module, for the projects that use it.
find_package(ns3 REQUIRED)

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
        point-to-point-layout csma-layout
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
