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
# A task may start while the server is being restarted.
[[ $* == *--connect-seconds* ]] || set -- --connect-seconds 300 "$@"

# Slurm signals the worker too, and kills it once this shell has gone. So the shell waits for it.
trap 'was_stopped=true' TERM
physarum work "$@"
status=$?

# A signal makes the worker exit with 1 too, and may reach this shell a moment later.
[[ $was_stopped || $status != 1 ]] || sleep 5
# It stopped by itself: the job has ended or something is wrong, as every waiting task would find.
if [[ ! $was_stopped && $status == [012] ]]; then
  scancel --state=PENDING "$SLURM_ARRAY_JOB_ID"
fi
exit $status
