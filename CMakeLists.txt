# Serves inside an ns-3 tree (contrib/rare-event) and on its own, against an installed ns-3.
if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.18)
  project(rare-event CXX)
  include(cmake/standalone.cmake)
endif()

include(cmake/dependencies.cmake)
if(NOT rare_event_dependencies_found)
  return()
endif()

set(source_files
    helper/isql-helper.cc
    helper/poisson-helper.cc
    helper/trace-replay-helper.cc
    model/online/backlog-history.cc
    model/online/cycle-sums.cc
    model/online/dispersion-check.cc
    model/online/exact-counter.cc
    model/online/isql-monitor.cc
    model/online/isql-queue-disc.cc
    model/online/online-answers.cc
    model/online/online-report.cc
    model/online/online-what-if.cc
    model/online/peak-fit.cc
    model/online/published-counter.cc
    model/online/queue-tap.cc
    model/online/traffic-counts.cc
    model/online/traffic-diagnosis.cc
    model/online/traffic-record.cc
    model/online/traffic-watch.cc
    model/online/watched-link.cc
    model/report/number-text.cc
    model/report/output-file.cc
    model/report/rare-event-report.cc
    model/report/report-table.cc
    model/sources/datagram-path.cc
    model/sources/datagram-source-helper.cc
    model/sources/datagram-source.cc
    model/sources/poisson-application.cc
    model/sources/trace-columns.cc
    model/sources/trace-fields.cc
    model/sources/trace-input.cc
    model/sources/trace-lines.cc
    model/sources/trace-numbers.cc
    model/sources/trace-pcap-parser.cc
    model/sources/trace-quote.cc
    model/sources/trace-reader.cc
    model/sources/trace-replay-application.cc
    model/sources/trace-text-parser.cc
    model/statistics/log-estimate.cc
    model/statistics/number-list.cc
    model/theory/poisson-backlog.cc
    model/theory/poisson-mix.cc
)

# What programs may rely on; rare-event-module.h includes these.
set(header_files
    helper/isql-helper.h
    helper/poisson-helper.h
    helper/trace-replay-helper.h
    model/online/isql-choices.h
    model/online/isql-monitor.h
    model/online/isql-queue-disc.h
    model/report/rare-event-report.h
    model/sources/datagram-source-helper.h
    model/sources/datagram-source.h
    model/sources/poisson-application.h
    model/sources/trace-replay-application.h
    model/statistics/rare-event-error.h
)

set(private_header_files
    model/online/backlog-history.h
    model/online/bin-extent.h
    model/online/byte-fifo.h
    model/online/cycle-sums.h
    model/online/dispersion-check.h
    model/online/exact-counter.h
    model/online/indirect-accessor.h
    model/online/online-answers.h
    model/online/online-report.h
    model/online/peak-fit.h
    model/online/published-counter.h
    model/online/queue-tap.h
    model/online/traffic-counts.h
    model/online/traffic-diagnosis.h
    model/online/traffic-record.h
    model/online/traffic-watch.h
    model/online/watched-link.h
    model/rare-event-compat.h
    model/report/estimate-making.h
    model/report/number-text.h
    model/report/output-file.h
    model/sources/datagram-path.h
    model/sources/trace-columns.h
    model/sources/trace-fields.h
    model/sources/trace-input.h
    model/sources/trace-lines.h
    model/sources/trace-numbers.h
    model/sources/trace-parser.h
    model/sources/trace-pcap-parser.h
    model/sources/trace-quote.h
    model/sources/trace-reader.h
    model/sources/trace-text-parser.h
    model/statistics/log-estimate.h
    model/statistics/number-list.h
    model/theory/poisson-backlog.h
    model/theory/poisson-mix.h
)

set(test_sources
    test/online-test-suite.cc
    test/sources-test-suite.cc
)

build_lib(
  LIBNAME rare-event
  SOURCE_FILES ${source_files}
  HEADER_FILES ${header_files}
  PRIVATE_HEADER_FILES ${private_header_files}
  LIBRARIES_TO_LINK
    ${libapplications}
    ${libcsma}
    ${libinternet}
    ${libpoint-to-point}
    ${libtraffic-control}
    ${rare_event_libraries}
  TEST_SOURCES ${test_sources}
)

if(ENABLE_TESTS)
  add_subdirectory(test/unit)
endif()
