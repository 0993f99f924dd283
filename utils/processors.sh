# Counts the processors that a build may use, by the rules of model/workers/processor-count.cc.
# Sourced by utils/common.sh.

# Prints the CPU quota of the cgroup in the folder $1, in processors and rounded up, if it has one.
cgroup_quota() {
  local quota= period=
  if [ -r "$1/cpu.max" ]; then
    read -r quota period <"$1/cpu.max" || true
  elif [ -r "$1/cpu.cfs_quota_us" ] && [ -r "$1/cpu.cfs_period_us" ]; then
    quota=$(<"$1/cpu.cfs_quota_us") period=$(<"$1/cpu.cfs_period_us")
  fi
  if [[ "$quota $period" =~ ^[1-9][0-9]*\ [1-9][0-9]*$ ]]; then
    echo $(((quota + period - 1) / period))
  fi
}

# Prints the quotas of a process's cgroups and of all above them. $1 is its folder in /proc.
cgroup_quotas() {
  [ -r "$1/cgroup" ] && [ -r "$1/mountinfo" ] || return 0
  local number controllers group pattern top mount rest below
  while IFS=: read -r number controllers group; do
    case $number:,$controllers, in
      0:*) pattern='- cgroup2 ' ;;
      *,cpu,*) pattern='- cgroup [^ ]+ (.*,)?cpu(,|$)' ;;
      *) continue ;;
    esac
    while read -r _ _ _ top mount rest; do
      [[ $rest =~ $pattern ]] || continue
      # A backslash and three octal digits stand for a byte.
      printf -v top %b "${top//\\/\\0}"
      printf -v mount %b "${mount//\\/\\0}"
      # A container's mount shows only the part of the hierarchy below $top.
      [[ $group/ == "${top%/}"/* && $group/ != */../* ]] || continue
      below=${group#"${top%/}"}
      while [ -n "$below" ]; do
        cgroup_quota "$mount$below"
        below=${below%/*}
      done
      cgroup_quota "$mount"
    done <"$1/mountinfo"
  done <"$1/cgroup"
}

# Prints the least of what the affinity, Slurm and the cgroups allow. $1 is as for cgroup_quotas.
allowed_processors() {
  local least limit
  # nproc counts the affinity, unless OpenMP's variables tell it otherwise.
  least=$(OMP_NUM_THREADS= OMP_THREAD_LIMIT= nproc)
  for limit in "${SLURM_CPUS_PER_TASK:-}" "${SLURM_CPUS_ON_NODE:-}" $(cgroup_quotas "${1:-/proc/self}"); do
    if [[ $limit =~ ^[1-9][0-9]{0,8}$ ]] && [ "$limit" -lt "$least" ]; then
      least=$limit
    fi
  done
  echo "$least"
}
