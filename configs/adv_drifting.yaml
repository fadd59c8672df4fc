description: Slow waves without noise, where the path length V₁ is small and Q∞ is large.
horizons: [1e3, 1e4, 1e5, 1e6]
seeds: 32
environments:
  - type: drifting
    means: [0.45, 0.5, 0.5, 0.5]
    amplitude: 0.3
    period: 5000        # rounds
    spread: 0           # the loss is the mean itself
algorithms: [lb-inf-v, lb-inf-v-path, lb-inf, tsallis-inf-rv, ucb-v]
