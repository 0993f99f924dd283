# cmake --install and cpack, against a packaged ns-3. A tree installs the module by itself.
include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rare-event)

install(TARGETS rare-event EXPORT rare-event INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${header_files} ${PROJECT_BINARY_DIR}/include/ns3/rare-event-module.h
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3
)
install(EXPORT rare-event NAMESPACE ns3:: FILE rare-event-targets.cmake DESTINATION ${config_folder})
configure_file(cmake/rare-event-config.cmake.in rare-event-config.cmake @ONLY)
write_basic_package_version_file(rare-event-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/packaged-ns3.cmake ${PROJECT_BINARY_DIR}/rare-event-config.cmake
              ${PROJECT_BINARY_DIR}/rare-event-config-version.cmake
        DESTINATION ${config_folder}
)
if(NOT top_level)
  return()
endif()

set(programs rare-event-attach rare-event-merge rare-event-online)
file(RELATIVE_PATH libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(${programs} PROPERTIES INSTALL_RPATH "$ORIGIN/${libraries}")
install(TARGETS ${programs})
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY doc TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME ns3-rare-event)
set(CPACK_PACKAGE_CONTACT "The rare-event developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "loss, backlog and delay probabilities of 1e-6 to 1e-25 in ns-3")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "An ns-3 module for splitting, importance sampling and on-line estimation,\nwith its headers, its CMake package and the program rare-event-attach."
)
set(CPACK_STRIP_FILES TRUE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR})
# ns-3's own CMake package needs ns3, GSL and SQLite without depending on their packages.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libns3-dev (>= ${NS3_VER}), ns3, libgsl-dev, libsqlite3-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuplot-nox, openmpi-bin")
include(CPack)
