description: The worst regret over a grid of gaps as Q∞ shrinks, with L* held near T/2.
horizons: 1e6
seeds: 32
x-gaps: &gaps
  sweep: [0.00002, 0.00003, 0.00005, 0.0001, 0.0002, 0.0003, 0.0005, 0.001, 0.002, 0.003, 0.005, 0.007, 0.01]
environments:
  - name: iid
    type: stochastic
    arms: 4
    best_mean: 0.45
    variances: {sweep: [0.00024, 0.0075, 0.24]}
    distribution: two-point
    gaps: *gaps
  # The jumps and the noise shrink together, to match the Q∞ above.
  - {name: phased calm, type: phased, arms: 4, low: 0.492, high: 0.508, spread: 0.016, gap: *gaps}
  - {name: phased mild, type: phased, arms: 4, low: 0.455, high: 0.545, spread: 0.09, gap: *gaps}
  - {name: phased wild, type: phased, arms: 4, low: 0.25, high: 0.75, spread: 1, gap: *gaps}
algorithms: [ucb-v, tsallis-inf-rv, lb-inf, lb-inf-v]
