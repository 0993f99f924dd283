# Tests the module inside an ns-3 source tree that is kept in the cache. Sourced by utils/test.

# Unpacks Debian's ns3 source package into $1. The machine's own apt sources are read as
# deb-src into a private state folder, so its configuration stays as it is.
fetch_ns3() {
  command -v apt-get >/dev/null ||
    die "no apt here; set RARE_EVENT_NS3_TREE to an ns-3 source tree that the test may build in"
  local work=$cache/download file
  rm -rf "$work"
  mkdir -p "$work"/{sources,lists/partial,cache}
  for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
    [ -r "$file" ] || continue
    sed -E '/^\s*deb-src\s/d; s/^\s*deb\s/deb-src /; s/^Types:.*/Types: deb-src/' "$file" \
      >"$work/sources/$(basename "$file")"
  done
  local apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work/sources"
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache")
  echo "Downloading the ns3 source package" >&2
  # Repositories without source packages fail the update; only one of them is needed.
  "${apt[@]}" update >"$work/update.log" 2>&1 || true
  (cd "$work" && quietly "${apt[@]}" source ns3) ||
    die "apt has no source package ns3 (see $work/update.log); set RARE_EVENT_NS3_TREE to an ns-3 tree"
  mv "$(dirname "$(find "$work" -maxdepth 3 -name test.py -print -quit)")" "$1"
  rm -rf "$work"
}

# The suites that --brief leaves out, as each takes most of a minute or more. Their statistics do not
# depend on the build. The other suites and the examples still run every method with assertions on.
long_suites=(curves flows forcing networks online rounds split study tilt)

# $1 may be --brief or --build-only.
test_in_tree() {
  [[ $# -le 1 && ${1:-} =~ ^(--brief|--build-only|)$ ]] ||
    die "--in-tree takes --brief or --build-only, or nothing"
  need_packages "${tree_packages[@]}"
  local tree=${RARE_EVENT_NS3_TREE:-$cache/ns-3} suite
  mkdir -p "$cache"
  exec 9>"$cache/lock"
  if command -v flock >/dev/null; then flock 9; fi
  [ -n "${RARE_EVENT_NS3_TREE:-}" ] || [ -d "$tree" ] || fetch_ns3 "$tree"
  [ -e "$tree/test.py" ] || die "$tree is not an ns-3 source tree; correct RARE_EVENT_NS3_TREE"

  # Copied by content, so that a fresh clone rebuilds only what differs. The marker keeps the
  # copy from ever replacing somebody's own checkout.
  local copy=$tree/contrib/rare-event
  if ! [ "$copy" -ef "$root" ]; then
    [ ! -e "$copy" ] || [ -e "$copy/.test-copy" ] ||
      die "$copy is another checkout; run its utils/test, or move it away"
    mkdir -p "$copy" && touch "$copy/.test-copy"
    rsync -rlp --checksum --delete --exclude={/.git,/build,/.test-copy} "$root/" "$copy/"
  fi

  cd "$tree"
  # ns-3 never rewrites its stand-in for a header that has moved.
  local stub
  for stub in $(grep -ls contrib/rare-event/ build/include/ns3/*.h); do
    [ -e "$(cut -d'"' -f2 "$stub")" ] || rm "$stub"
  done
  # CMake is called directly because ./ns3 refuses to run as root, which CI containers are.
  # Assertions and logging are on. ns-3.37's test runner links only with csma.
  quietly cmake -S . -B cmake-cache -G Ninja -DCMAKE_BUILD_TYPE=default \
    -DCMAKE_CXX_FLAGS_RELWITHDEBINFO=-O1 -DNS3_ASSERT=ON -DNS3_LOG=ON -DNS3_WARNINGS_AS_ERRORS=OFF \
    -DNS3_TESTS=ON -DNS3_EXAMPLES=ON -DNS3_GTK3=OFF -DNS3_ENABLED_MODULES='rare-event;csma' \
    -DNS3_FILTER_MODULE_EXAMPLES_AND_TESTS=rare-event || die "ns-3 did not configure in $tree"
  cmake --build cmake-cache -j "$jobs"
  [ "${1:-}" != --build-only ] || return 0

  local known unit_tests='*'
  known=$(./test.py --no-build --list)
  for suite in "$copy"/test/*-test-suite.cc; do
    suite=$(basename "$suite" -test-suite.cc)
    grep -qw "rare-event-$suite" <<<"$known" || die "test.py does not know the suite rare-event-$suite"
    [[ ${1:-} == --brief && " ${long_suites[*]} " == *" $suite "* ]] ||
      ./test.py --no-build -s "rare-event-$suite"
  done
  [ "${1:-}" != --brief ] || unit_tests='-*.IntervalsCover*'
  ./test.py --no-build --jobs="$jobs" --constrain=example
  "$(find build -name rare-event-unit-tests -type f -print -quit)" --gtest_brief=1 \
    --gtest_filter="$unit_tests"
}
