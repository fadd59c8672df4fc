description: The bounds under corruption, against the attack that hides the gap.
horizons: 1e6
seeds: 32
environments:
  - name: erased
    type: stochastic
    arms: 4
    best_mean: 0.45
    gaps: 0.05
    variances: 0.01
    distribution: two-point
    corruption: {attack: erase, level: {sweep: [0, 100, 1000, 10000]}}
algorithms: [lb-inf-v, lb-inf-v-path, lb-inf, tsallis-inf-rv, ucb-v]
