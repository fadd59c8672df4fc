description: The worst regret over a grid of gaps as L* shrinks, with Bernoulli losses.
horizons: 1e6
seeds: 32
environments:
  - name: iid
    type: stochastic
    arms: 4
    best_mean: {sweep: [0.005, 0.05, 0.5]}
    gaps: &gaps
      sweep: [0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01]
  - name: phased
    type: phased
    arms: 4
    high: {sweep: [0.01, 0.1, 1]}   # half the rounds are high, which matches the L* above
    gap: *gaps
algorithms: [ucb-v, tsallis-inf-rv, lb-inf, lb-inf-v]
