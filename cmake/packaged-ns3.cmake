# Finds the installed ns-3, and names its targets as a tree does: ${libcore} and so on.
# Installed with the module, for the projects that use it.
find_package(ns3 REQUIRED)

foreach(module core network stats bridge traffic-control internet applications point-to-point csma
        propagation mobility antenna spectrum energy wifi config-store flow-monitor internet-apps
        point-to-point-layout csma-layout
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
