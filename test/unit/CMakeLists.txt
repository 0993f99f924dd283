# GoogleTest cases for the parts that need no simulator.
find_package(GTest QUIET)
if(NOT GTest_FOUND)
  message(STATUS "rare-event: GoogleTest (libgtest-dev) is missing, so its unit tests are not built")
  return()
endif()

file(GLOB unit_tests CONFIGURE_DEPENDS *.cc)
add_executable(rare-event-unit-tests ${unit_tests})
target_link_libraries(rare-event-unit-tests PRIVATE ${librare-event} GTest::gtest_main)

if(RARE_EVENT_STANDALONE)
  target_compile_options(rare-event-unit-tests PRIVATE -O1)
  include(GoogleTest)
  gtest_discover_tests(rare-event-unit-tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS small)
endif()
