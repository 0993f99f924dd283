# Shared by the scripts of this project. Everything here writes to standard error only.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${RARE_EVENT_BUILD:-$root/build}
cache=${RARE_EVENT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/rare-event}
source "$root/utils/processors.sh"
jobs=$(allowed_processors)

# ns-3's CMake package needs ns3, GSL and SQLite without depending on their packages.
build_packages=(g++ cmake ninja-build ns3 libns3-dev libgsl-dev libsqlite3-dev libpcap-dev
  nlohmann-json3-dev libboost-dev libeigen3-dev zlib1g-dev libarchive-dev)
test_packages=(libgtest-dev python3 gnuplot-nox dpkg-dev file libopenmpi-dev openmpi-bin locales time
  gdb tshark zstd)
tree_packages=(g++ cmake ninja-build dpkg-dev bzip2 rsync python3 libpcap-dev nlohmann-json3-dev
  libboost-dev libeigen3-dev zlib1g-dev libarchive-dev libgtest-dev)

die() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

# Stops if the named packages include ns-3, and its installed version, or else the one that apt
# offers, is too old. cmake/packaged-ns3.cmake gives the same advice.
refuse_old_ns3() {
  [[ " $* " == *" libns3-dev "* ]] || return 0
  # CMake judges an ns-3 that the user has pointed it to.
  [ -z "${ns3_DIR:-}${ns3_ROOT:-}${CMAKE_PREFIX_PATH:-}" ] || return 0
  local version
  version=$(dpkg-query -W -f '${db:Status-Status} ${Version}\n' libns3-dev 2>/dev/null |
    sed -n 's/^installed //p') || true
  [ -n "$version" ] ||
    version=$(LC_ALL=C apt-cache policy libns3-dev 2>/dev/null | sed -n 's/^ *Candidate: //p') || true
  if [[ ${version#*:} =~ ^3\.([0-9]+) ]] && [ "${BASH_REMATCH[1]}" -lt 37 ]; then
    die "the packaged ns-3 is ${BASH_REMATCH[0]}, but rare-event needs 3.37 or later;" \
      "clone rare-event into contrib/ of a newer ns-3 tree (see doc/installing.rst)," \
      "or use Debian 12, Ubuntu 24.04 or later"
  fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    [ -e "$build/build.ninja" ] ||
      echo "This is not Debian or Ubuntu. Install your system's equivalents of: $*" >&2
    return 0
  fi
  local installed package missing=() sudo=()
  refuse_old_ns3 "$@"
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package; do
    grep -qxF "$package installed" <<<"$installed" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
    echo "Calling sudo, to install the missing packages" >&2
    sudo=(sudo)
  fi
  # One unreachable repository fails the update, yet the packages may be there.
  "${sudo[@]}" apt-get update -qq >&2 || true
  refuse_old_ns3 "$@" # A new system has no lists of packages before the update.
  echo "Installing ${missing[*]}" >&2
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
