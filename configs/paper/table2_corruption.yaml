description: Regret against the corruption budget, under four attacks, at low and at high variance.
horizons: 1e6
seeds: 256   # under attack a few runs have very large regret, so the mean is noisy
environments:
  - name: corrupted
    type: stochastic
    arms: 4
    best_mean: 0.45
    gaps: 0.05
    variances: {sweep: [0.001, 0.24]}
    distribution: two-point
    corruption:
      attack: {sweep: [erase, swap, flip, decoy]}
      level: {sweep: [10, 100, 1000]}
algorithms: [ucb-v, tsallis-inf-rv, lb-inf, lb-inf-v]
