build_lib_example(
  NAME rare-event-online
  SOURCE_FILES rare-event-online.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-admission
  SOURCE_FILES rare-event-admission.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-bottleneck
  SOURCE_FILES rare-event-bottleneck.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-tandem
  SOURCE_FILES rare-event-tandem.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-bench-online
  SOURCE_FILES rare-event-bench-online.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-dumbbell
  SOURCE_FILES rare-event-dumbbell.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-atm-connection
  SOURCE_FILES rare-event-atm-connection.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-bench-checkpoints
  SOURCE_FILES rare-event-bench-checkpoints.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-leaky-bucket
  SOURCE_FILES rare-event-leaky-bucket.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-fluid
  SOURCE_FILES rare-event-fluid.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-bench
  SOURCE_FILES rare-event-bench.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-atm-switch
  SOURCE_FILES rare-event-atm-switch.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-dimensioning
  SOURCE_FILES rare-event-dimensioning.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-optimizer
  SOURCE_FILES rare-event-optimizer.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-attach
  SOURCE_FILES rare-event-attach.cc
  LIBRARIES_TO_LINK ${librare-event}
)

build_lib_example(
  NAME rare-event-merge
  SOURCE_FILES rare-event-merge.cc
  LIBRARIES_TO_LINK ${librare-event}
)

if(wifi IN_LIST rare_event_radios)
  build_lib_example(
    NAME rare-event-wifi-cell
    SOURCE_FILES rare-event-wifi-cell.cc
    LIBRARIES_TO_LINK ${librare-event} ${libwifi}
  )
endif()

build_lib_example(
  NAME rare-event-bench-script
  SOURCE_FILES rare-event-bench-script.cc
  LIBRARIES_TO_LINK ${librare-event}
)
