# SPDX-License-Identifier: GPL-2.0-only

# The examples that test.py and utils/test run: (command, run it, run it under valgrind).
cpp_examples = [
    ("rare-event-online --packets=20000", "True", "True"),
    ("rare-event-admission --flowRate=200kbps --packets=10000", "True", "True"),
    ("rare-event-bench-online --packets=5000", "True", "False"),
    ("rare-event-bottleneck --capacity=5 --precision=0.5", "True", "False"),
    ("rare-event-dumbbell --hosts=2 --capacity=4 --maxSeconds=3", "True", "False"),
    ("rare-event-wifi-cell --stations=2,3 --maxSeconds=1", "True", "False"),
    ("rare-event-tandem --level=6 --precision=0.5", "True", "False"),
    ("rare-event-atm-connection --buffer=8 --quantile=0.01 --maxSeconds=3", "True", "False"),
    ("rare-event-leaky-bucket --precision=0.5", "True", "False"),
    ("rare-event-fluid --precision=0.5", "True", "False"),
    ("rare-event-atm-switch --example=7 --buffer=20 --maxSeconds=2", "True", "False"),
    ("rare-event-dimensioning --target=0.001 --maxSeconds=3", "True", "False"),
    ("rare-event-optimizer --nodes=6", "True", "True"),
    ("rare-event-optimizer --problem=cut", "True", "True"),
    ("rare-event-optimizer --problem=tour", "True", "True"),
    ("rare-event-bench-checkpoints --part=memory --seconds=0.1", "True", "False"),
    ("rare-event-bench --part=sources --sources=5", "True", "False"),
    ("rare-event-bench-script --horizon=1s", "True", "True"),
    ("rare-event-attach --PrintHelp", "True", "False"),
    ("rare-event-merge --PrintHelp", "True", "False"),
]

python_examples = []
