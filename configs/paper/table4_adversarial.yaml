description: Table 4, with an instance for each of the terms T, L*, T − L* and Q∞.
horizons: [1e4, 1e5, 1e6]
seeds: 32
environments:
  - {name: minimax, type: minimax, arms: 4}
  - {name: phased, type: phased, arms: 8, gap: 0.125}
  - {name: small losses, type: phased, arms: 4, gap: 0.002, high: 0.01}
  - {name: large losses, type: phased, arms: 4, gap: 0.002, low: 0.99}
  - {name: small variation, type: phased, arms: 4, gap: 0.002, low: 0.48, high: 0.52, spread: 0.05}
algorithms:
  - lb-inf-v
  - lb-inf
  - tsallis-inf-iw
  - tsallis-inf-rv
  - tsallis-inf-rv-const
  - broad
  - exp3
  - ucb-v
