# SPDX-License-Identifier: GPL-2.0-only

# The examples that test.py and utils/test run: (command, run it, run it under valgrind).
cpp_examples = [
    ("rare-event-online --packets=20000", "True", "True"),
    ("rare-event-admission --flowRate=200kbps --packets=10000", "True", "True"),
    ("rare-event-bench-online --packets=5000", "True", "False"),
]

python_examples = []
