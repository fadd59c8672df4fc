description: Small gaps and low variance, where adapting to variance pays.
horizons: [1e3, 1e4, 1e5, 1e6]
seeds: 32
environments:
  - name: lowvar
    type: stochastic
    arms: 5
    best_mean: 0.45
    gaps: 0.01          # of every other arm
    variances: 0.001    # Bernoulli losses would have about 0.25
    distribution: two-point
algorithms:             # those of the paper's Table 3, and three familiar baselines
  - lb-inf-v
  - lb-inf
  - tsallis-inf-iw
  - tsallis-inf-rv
  - ucb-v
  - dmed
  - dmed-m
  - ucb1
  - kl-ucb
  - thompson
