#!/bin/bash
# One run over four machines: sbatch mpi.slurm SUITE DIR
# Submit it again, unchanged, to go on after a time limit or a lost machine.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=24:00:00
#SBATCH --requeue

mpirun -n "$SLURM_NTASKS" --bind-to none \
    modebench run "$1" --threads "$SLURM_CPUS_PER_TASK" --out "$2" --resume
