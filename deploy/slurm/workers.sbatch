#!/bin/bash
# Workers for one Physarum job: sbatch workers.sbatch JOB --exec COMMAND [FLAGS OF physarum work]
# Each task is one worker. 16 run at once, and the rest take over as those reach their time limit.
#SBATCH --job-name=physarum
#SBATCH --array=1-256%16
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --output=physarum-%A_%a.log
#SBATCH --open-mode=append

export PHYSARUM_WORKER=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID@$SLURMD_NODENAME
# Otherwise a short outage of the server would use up the whole array.
[[ $* == *--connect-seconds* ]] || set -- --connect-seconds 300 "$@"

# Slurm signals the worker too, and kills it once this shell has gone. So the shell waits for it.
trap 'was_stopped=true' TERM
physarum work "$@"
status=$?

# The job has ended (0) or the arguments are wrong (2), so tasks that wait would have nothing to do.
if [[ ! $was_stopped && $status == [02] ]]; then
  scancel --state=PENDING "$SLURM_ARRAY_JOB_ID"
fi
exit $status
