#!/bin/sh
# Runs the parts of this folder that are still needed under Slurm. Submit it again to resume, and then run `soq join`.
#
#     sbatch [OPTIONS] FOLDER/slurm.sh [FLAGS OF `soq job`, such as --time-limit 600 or --solver 'depqbf --qdo']
#
# All nodes must see the folder. $SOQ has the program if it is not on the PATH.
#SBATCH --job-name=soq
#SBATCH --array=1-3
#SBATCH --output=soq-%A.log
#SBATCH --open-mode=append
set -u
parts=3
tasks=3
soq=${SOQ:-soq}

# Slurm runs a copy of this script, but knows where it came from. Some versions add its arguments.
task=${SLURM_ARRAY_JOB_ID:?submit this script with sbatch}_$SLURM_ARRAY_TASK_ID
script=$(squeue --noheader --jobs "$task" --format %o) || exit
folder=$(dirname -- "${script%" $*"}")

# At a time limit the job gets to store its best model, and no further one starts.
trap 'parts=0' TERM
status=0
part=$SLURM_ARRAY_TASK_ID
while [ "$part" -le "$parts" ]; do
    "$soq" job "$folder" "$part" "$@" || status=$?
    if [ -e "$folder/decided" ] && pending=$("$soq" join "$folder" --pending) && [ -z "$pending" ]; then
        scancel --quiet --state PENDING "$SLURM_ARRAY_JOB_ID"
        exit 0
    fi
    part=$((part + tasks))
done
exit "$status"
