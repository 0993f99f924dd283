# Builds with clang, its address and undefined-behaviour sanitizers and libFuzzer. Sourced by utils/test.

build_sanitized() {
  need_packages "${build_packages[@]}" libgtest-dev python3 clang libclang-rt-dev
  build=$build/sanitized
  CXX=clang++ configure -DRARE_EVENT_SANITIZE=ON -DRARE_EVENT_STRICT=ON -DCMAKE_BUILD_TYPE=None
  cmake --build "$build" -j "$jobs"
  cd "$build"
  # ns-3 leaks by design. A small quarantine keeps forks cheap.
  export ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=4:handle_segv=0 RARE_EVENT_SANITIZED=1
}

# Each trial must be forked here, so the tests that need millions of them are left out.
test_sanitized() {
  build_sanitized
  ctest -j "$jobs" --output-on-failure --no-tests=error -L small "$@"
}

# Fuzzes each reader for $1 seconds. An input that fails is left in the build folder.
fuzz() {
  build_sanitized
  local reader
  for reader in trace resume report path; do
    mkdir -p "corpus/$reader"
    local seeds=$root/test/fuzz/$reader
    [ -d "$seeds" ] || seeds=$root/test/stored
    [ "$reader" != trace ] || python3 -B "$root/test/programs/trace_files.py" "corpus/$reader"
    "bin/rare-event-$reader-fuzzer" -max_total_time="$1" -timeout=20 -max_len=8192 -verbosity=0 \
      -print_final_stats=1 -artifact_prefix="$reader-" "corpus/$reader" "$seeds"
  done
}
