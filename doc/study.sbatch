#!/bin/bash
# Usage: sbatch study.sbatch PROGRAM [FLAGS]
#SBATCH --ntasks=2
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

# Slurm sends this signal shortly before the time limit. The job then goes back into the queue,
# and keeps its number.
trap 'scontrol requeue "$SLURM_JOB_ID"' USR1

# The shell answers a signal only while it waits for a command in the background.
srun --mpi=pmix --kill-on-bad-exit "$1" \
  --ns3::RareEventHelper::ResumeFile="study-$SLURM_JOB_ID.resume" \
  --ns3::RareEventHelper::MaxSeconds=1e9 "${@:2}" &
wait $!
