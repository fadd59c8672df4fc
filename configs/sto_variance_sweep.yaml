description: Regret against variance, with the means held fixed.
horizons: [1e4, 1e5, 1e6]
seeds: 32
environments:
  - name: variance
    type: stochastic
    arms: 5
    best_mean: 0.45
    gaps: 0.01
    variances: {sweep: [0.001, 0.004, 0.016, 0.06, 0.24]}
    distribution: beta
algorithms: [lb-inf-v, lb-inf, tsallis-inf-rv, ucb-v]
