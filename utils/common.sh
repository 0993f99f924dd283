# Shared by the scripts of this project. Everything here writes to standard error only.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${RARE_EVENT_BUILD:-$root/build}
cache=${RARE_EVENT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/rare-event}
jobs=$(getconf _NPROCESSORS_ONLN)

# ns-3's CMake package needs ns3, GSL and SQLite without depending on their packages.
build_packages=(g++ cmake ninja-build ns3 libns3-dev libgsl-dev libsqlite3-dev libpcap-dev
  nlohmann-json3-dev libboost-dev libeigen3-dev)

die() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    [ -e "$build/build.ninja" ] ||
      echo "This is not Debian or Ubuntu. Install your system's equivalents of: $*" >&2
    return 0
  fi
  local installed package missing=() sudo=()
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package; do
    grep -qxF "$package installed" <<<"$installed" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
    sudo=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  # One unreachable repository fails the update, yet the packages may be there.
  "${sudo[@]}" apt-get update -qq >&2 || true
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 ||
    die "could not install the packages; as root, run: apt-get install ${missing[*]}"
}

# Runs a command and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    echo "$output" >&2
    return 1
  }
}

# Configures the build against the installed ns-3, with any CMake options given.
configure() {
  local launcher=()
  command -v ccache >/dev/null && launcher=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  quietly cmake -S "$root" -B "$build" -G Ninja "${launcher[@]}" "$@" ||
    die "configuration failed; the build needs ${build_packages[*]}, or their equivalents"
}
