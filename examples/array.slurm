#!/bin/bash
# One run as ten separate jobs, and one more that joins them:
#   job=$(sbatch --parsable array.slurm SUITE DIR)
#   sbatch --dependency="afterany:$job" --wrap "modebench merge DIR/shard-* --out DIR/whole"
# If merge says that shard 7 is not finished: sbatch --array=7 array.slurm SUITE DIR
#SBATCH --array=1-10
#SBATCH --cpus-per-task=8
#SBATCH --time=24:00:00
#SBATCH --requeue

modebench run "$1" --shard "$SLURM_ARRAY_TASK_ID/10" --threads "$SLURM_CPUS_PER_TASK" \
    --out "$2/shard-$SLURM_ARRAY_TASK_ID" --resume
