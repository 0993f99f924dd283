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

# Few enough trials for utils/test --sanitize.
set_tests_properties(
  rare-event-elements rare-event-optimizer rare-event-properties rare-event-sources rare-event-traces
  PROPERTIES LABELS small
)

set(example_list ${PROJECT_SOURCE_DIR}/test/examples-to-run.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example_list})
file(STRINGS ${example_list} examples REGEX "\"rare-event-")
foreach(line ${examples})
  string(REGEX MATCH "rare-event-[^\"]*" command "${line}")
  separate_arguments(words UNIX_COMMAND "${command}")
  string(REPLACE " " "" name "example:${command}")
  add_test(NAME ${name} COMMAND ${words})
endforeach()

add_executable(foreign-script ../programs/foreign-script.cc)
target_link_libraries(foreign-script PRIVATE ${libapplications} ${libinternet} ${libpoint-to-point} ${libtraffic-control})
target_compile_options(foreign-script PRIVATE -O0)

add_executable(question-script ../programs/question-script.cc)
target_link_libraries(question-script PRIVATE ${libapplications} ${libinternet} ${libpoint-to-point} ${libtraffic-control})
target_compile_options(question-script PRIVATE -O0)

add_executable(causes-script ../programs/causes-script.cc)
target_link_libraries(causes-script PRIVATE ${libapplications} ${libinternet} ${libpoint-to-point} ${libtraffic-control})
target_compile_options(causes-script PRIVATE -O0)

add_executable(flow-script ../programs/flow-script.cc)
target_link_libraries(flow-script PRIVATE ${libapplications} ${libcsma} ${libinternet} ${libpoint-to-point} ${libwifi})
target_compile_options(flow-script PRIVATE -O0)

foreach(script sender-script timers-script)
  add_executable(${script} ../programs/${script}.cc)
  target_link_libraries(${script} PRIVATE ${libapplications} ${libinternet} ${libpoint-to-point} ${libtraffic-control})
  target_compile_options(${script} PRIVATE -O0)
endforeach()

foreach(script surrounded-script surrounded-study)
  add_executable(${script} ../programs/surrounded-script.cc)
  # The targets of these two would need libxml2's package for developers.
  target_link_libraries(${script} PRIVATE $<TARGET_FILE:${libconfig-store}> $<TARGET_FILE:${libflow-monitor}>)
  target_link_libraries(${script} PRIVATE ${libinternet} ${libpoint-to-point} ${libtraffic-control} -pthread)
  target_compile_options(${script} PRIVATE -O0)
endforeach()
target_compile_definitions(surrounded-study PRIVATE WITH_STUDY)
target_link_libraries(surrounded-study PRIVATE rare-event)

add_executable(paths-script ../programs/paths-script.cc)
target_link_libraries(paths-script PRIVATE $<TARGET_FILE:${libflow-monitor}> ${libapplications} ${libinternet})
target_link_libraries(paths-script PRIVATE ${libmobility} ${libpoint-to-point} ${libtraffic-control} ${libwifi})
target_compile_options(paths-script PRIVATE -O0)

add_executable(rare-event-rewind-once ../programs/rewind-once.cc)
target_link_libraries(rare-event-rewind-once PRIVATE rare-event)

add_executable(rare-event-own-script ../programs/own-script.cc)
target_link_libraries(rare-event-own-script PRIVATE rare-event)
target_compile_options(rare-event-own-script PRIVATE -O0)

add_executable(rare-event-paths-study ../programs/paths-study.cc)
target_link_libraries(rare-event-paths-study PRIVATE rare-event)
target_compile_options(rare-event-paths-study PRIVATE -O0)

add_executable(rare-event-phased-script ../programs/phased-script.cc)
target_link_libraries(rare-event-phased-script PRIVATE rare-event ${libcsma})

# What utils/validate studies, and the exact values for the mixed scripts.
foreach(script mixed-script mixed-endless-script)
  add_executable(${script} ../validation/mixed-script.cc)
  target_link_libraries(${script} PRIVATE ${libapplications} ${libinternet} ${libpoint-to-point} ${libtraffic-control})
  target_compile_options(${script} PRIVATE -O1)
endforeach()
target_compile_definitions(mixed-endless-script PRIVATE ENDLESS)
add_executable(counted-script ../validation/counted-script.cc)
target_link_libraries(counted-script PRIVATE ${libapplications} ${libinternet} ${libmobility} ${libpoint-to-point})
target_link_libraries(counted-script PRIVATE ${libtraffic-control} ${libwifi})
target_compile_options(counted-script PRIVATE -O1)
add_executable(mixed-exact ../validation/mixed-exact.cc)
target_link_libraries(mixed-exact PRIVATE ${libcore})
target_compile_options(mixed-exact PRIVATE -O2)

add_test(NAME validation
         COMMAND python3 -B ${PROJECT_SOURCE_DIR}/utils/validation/validate.py --programs ${PROJECT_BINARY_DIR}/bin
                 --methods auto --runs 1 --jobs 1
)

# test/programs/test_NAME.py uses the programs as their users do.
file(GLOB scripts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/test/programs/test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME programs-${name} COMMAND python3 -B ${script})
  set_tests_properties(programs-${name} PROPERTIES ENVIRONMENT RARE_EVENT_BIN=${PROJECT_BINARY_DIR}/bin)
endforeach()
set_tests_properties(programs-test_online programs-test_traces PROPERTIES LABELS small)
