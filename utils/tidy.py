#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-only
"""Runs clang-tidy on source files. Usage: tidy.py BUILD STAMPS JOBS FILE...

Four fifths of clang-tidy's time go into ns-3's headers, so files that are compiled alike are checked
as one text. If that fails, as it may where their names clash, each half is checked by itself.
A file passes again unchecked if its preprocessed text, the checks and the tool are the same.
"""

import concurrent.futures
import dataclasses
import hashlib
import json
import pathlib
import re
import shlex
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parents[1]
CHECKS = ROOT / ".clang-tidy"
MOST_IN_BATCH = 12  # The headers then cost less than the files themselves.
RENAMED = ("g_log", "g_suite", "g_kind", "main")  # Many files define these.
DEFINITION = re.compile(
    r"^(?:(?:class|struct|enum|enum class|using) (\w+)\b(?!::)|(\w+)\(|[\w}][^(=\n]* [&*]*(\w+)(?: =|[({;]))",
    re.MULTILINE,
)


@dataclasses.dataclass
class Source:
    path: pathlib.Path
    flags: list[str]  # Empty if the build does not compile it.
    names: set[str]  # That it defines outside any class or function, roughly.
    stamp: pathlib.Path


def run(*words: object) -> subprocess.CompletedProcess[str]:
    command = [str(word) for word in words]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)


def flags_by_file(build: pathlib.Path) -> dict[pathlib.Path, list[str]]:
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {pathlib.Path(entry["file"]).resolve(): shlex.split(entry["command"]) for entry in entries}
    return {path: words[1 : words.index("-o")] for path, words in commands.items()}


def read(path: pathlib.Path, flags: list[str], build: pathlib.Path, stamps: pathlib.Path, tool: str) -> Source:
    text = path.read_text()
    expanded = run("g++", "-E", "-P", "-C", f"-I{build}/include", *flags, path).stdout
    digest = hashlib.sha256((tool + text + expanded).replace(str(ROOT), "").encode()).hexdigest()
    names = {"".join(groups) for groups in DEFINITION.findall(text)}
    names = {name for name in names if not name.startswith(("NS_", "TEST"))} - {*RENAMED, "namespace", "ns3"}
    return Source(path, flags, names, stamps / digest)


def may_join(source: Source, batch: list[Source]) -> bool:
    # One text has many includes twice, so that check is left to a file that stands alone.
    includes = [re.findall(r"^#include .*", each.path.read_text(), re.MULTILINE) for each in (source, batch[0])]
    return (
        len(batch) < MOST_IN_BATCH
        and bool(source.flags)
        and (source.flags, source.path.parent) == (batch[0].flags, batch[0].path.parent)
        and all(len(set(lines)) == len(lines) for lines in includes)
        and not any(source.names & other.names for other in batch)
    )


def pass_together(batch: list[Source]) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as joined:
        for number, source in enumerate(batch):
            joined.writelines(f"#undef {name}\n#define {name} {name}{number}\n" for name in RENAMED)
            joined.write(source.path.read_text())
        joined.flush()
        options = [f"--config-file={CHECKS}", "--checks=-readability-duplicate-include"]
        flags = [*batch[0].flags, "-iquote", batch[0].path.parent, "-Wno-return-type"]
        return run("clang-tidy", "--quiet", *options, joined.name, "--", *flags).returncode == 0


def check(batch: list[Source], build: pathlib.Path) -> bool:
    if len(batch) == 1:
        alone = run("clang-tidy", "--quiet", "-p", build, batch[0].path)
        if alone.returncode != 0:
            print(alone.stdout, file=sys.stderr, flush=True)
            return False
    elif not pass_together(batch):
        half = len(batch) // 2
        return all([check(batch[:half], build), check(batch[half:], build)])
    for source in batch:
        source.stamp.touch()
    return True


def main(build: pathlib.Path, stamps: pathlib.Path, jobs: int, paths: list[pathlib.Path]) -> bool:
    stamps.mkdir(parents=True, exist_ok=True)
    flags = flags_by_file(build)
    tool = run("clang-tidy", "--version").stdout + CHECKS.read_text()
    with concurrent.futures.ThreadPoolExecutor(jobs) as pool:
        batches: list[list[Source]] = []
        for source in pool.map(lambda path: read(path, flags.get(path, []), build, stamps, tool), paths):
            if not source.stamp.exists():
                home = next((batch for batch in batches if may_join(source, batch)), None)
                if home:
                    home.append(source)
                else:
                    batches.append([source])
        return all(list(pool.map(lambda batch: check(batch, build), batches)))


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    folder, cache, *files = (pathlib.Path(word).resolve() for word in sys.argv[1:3] + sys.argv[4:])
    sys.exit(0 if main(folder, cache, int(sys.argv[3]), files) else 1)
