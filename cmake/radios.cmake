# The adapters of radios. Each is a library that the module loads from its own folder when a
# program has such a device, so that the module links against no radio. See radio-kind.h.
include(GNUInstallDirs)

function(rare_event_add_radio module)
  if(NOT module IN_LIST rare_event_radios)
    return()
  endif()
  if(rare_event_radios_inside)
    # Some releases compile a module's sources in a target of their own.
    if(TARGET ${librare-event}-obj)
      target_sources(${librare-event}-obj PRIVATE ${ARGN})
    else()
      target_sources(${librare-event} PRIVATE ${ARGN})
    endif()
    return()
  endif()
  set(library rare-event-${module})
  add_library(${library} MODULE ${ARGN})
  # The program has loaded the radio. Linking it here would make a tree build it before the module.
  target_link_libraries(${library} PRIVATE ${libtraffic-control})
  add_dependencies(${librare-event} ${library})
  if(RARE_EVENT_STANDALONE)
    target_include_directories(${library} PRIVATE ${PROJECT_BINARY_DIR}/include)
    rare_event_warn(${library})
  endif()
  install(TARGETS ${library} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endfunction()

rare_event_add_radio(
  wifi model/checkpoint/wifi-internals.cc model/queues/wifi-adapter.cc model/queues/wifi-tap.cc
)
rare_event_add_radio(lte model/checkpoint/lte-internals.cc model/queues/lte-adapter.cc)
rare_event_add_radio(
  lr-wpan model/checkpoint/lr-wpan-internals.cc model/queues/lr-wpan-adapter.cc
)

# Programs that link to the module alone may use Wi-Fi, but depend on it only if they do.
if(RARE_EVENT_STANDALONE AND libwifi)
  set(files)
  foreach(module wifi spectrum propagation antenna mobility energy)
    list(APPEND files $<TARGET_FILE:${lib${module}}>)
  endforeach()
  target_link_libraries(rare-event INTERFACE -Wl,--push-state,--as-needed ${files} -Wl,--pop-state)
elseif(wifi IN_LIST rare_event_radios AND TARGET "${testrare-event}")
  # The test suites build Wi-Fi cells.
  set_property(TARGET ${testrare-event} APPEND PROPERTY LINK_LIBRARIES ${libwifi})
endif()

# The script of test/programs/test_radio.py.
if(RARE_EVENT_STANDALONE AND rare_event_tests AND libwifi AND liblte AND liblr-wpan)
  add_executable(radio-script test/programs/radio-script.cc)
  target_link_libraries(radio-script PRIVATE rare-event ${libwifi} ${liblr-wpan})
  # The target of lte would need libxml2's package for developers.
  target_link_libraries(radio-script PRIVATE $<TARGET_FILE:${liblte}>)
  target_compile_options(radio-script PRIVATE -O0)
endif()
