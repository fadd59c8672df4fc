description: The best arm changes. Regret is against one fixed arm, so it can be negative.
horizons: [1e3, 1e4, 1e5, 1e6]
seeds: 32
environments:
  - type: switching
    segments:           # each starts at a `fraction` of T, or at a `start` round
      - {fraction: 0, means: [0.2, 0.5, 0.8]}
      - {fraction: 0.4, means: [0.8, 0.5, 0.2]}
algorithms: [lb-inf-v, tsallis-inf-rv, exp3, ucb1, thompson]
