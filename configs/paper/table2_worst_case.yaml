description: The worst regret over a grid of gaps as T grows, on i.i.d. and on phased losses.
horizons: [1e4, 1e5, 1e6]
seeds: 32
environments:
  - name: iid
    type: stochastic
    arms: 4
    best_mean: 0.5
    gaps: &gaps
      sweep: [0.001, 0.0016, 0.0025, 0.004, 0.0063, 0.01, 0.016, 0.025, 0.04, 0.063, 0.1, 0.16, 0.25]
  - {name: phased, type: phased, arms: 4, gap: *gaps}
algorithms: [ucb-v, tsallis-inf-rv, lb-inf, lb-inf-v]
