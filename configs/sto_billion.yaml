description: Where R(T)/log T of the paper's algorithm settles, up to a billion rounds.
horizons: [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]   # it takes minutes, and resumes if interrupted
seeds: 16
environments:
  - name: lowvar
    type: stochastic
    arms: 5
    best_mean: 0.45
    gaps: 0.01
    variances: 0.001
    distribution: two-point
algorithms: [lb-inf-v]
