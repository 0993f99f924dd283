# What test.py does inside a tree: runs each ns-3 test suite and each example.
list(TRANSFORM suite_sources PREPEND ${PROJECT_SOURCE_DIR}/)
add_executable(rare-event-test-runner test-runner.cc ${suite_sources})
target_link_libraries(rare-event-test-runner PRIVATE rare-event)
target_compile_options(rare-event-test-runner PRIVATE -O1)

# test/NAME-test-suite.cc holds the suite rare-event-NAME.
foreach(source ${suite_sources})
  if(source MATCHES "([^/]+)-test-suite\\.cc$")
    set(suite rare-event-${CMAKE_MATCH_1})
    add_test(NAME ${suite} COMMAND rare-event-test-runner --suite=${suite} --verbose)
    set_tests_properties(${suite} PROPERTIES PASS_REGULAR_EXPRESSION "(^|\n)PASS ${suite} ")
  endif()
endforeach()
