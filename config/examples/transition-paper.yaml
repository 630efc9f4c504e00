# The Ontario reconstruction with the paper's 23 x 1,000 draws, as 100 jobs. If the run is stopped,
# the same command goes on with the jobs that are left.
name: transition-paper
studies: [transition]
transition:
  sensitivity: {draws: 1000, draws_per_job: 10}
