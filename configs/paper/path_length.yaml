description: The path-length variant of Appendix C, on noiseless waves of growing period.
horizons: [1e4, 1e5, 1e6]
seeds: 32
environments:
  - name: waves
    type: drifting
    means: [0.495, 0.5, 0.5, 0.5]
    amplitude: 0.4
    spread: 0
    period: {sweep: [10, 100, 1000, 10000]}
algorithms: [lb-inf-v, lb-inf-v-path, lb-inf, tsallis-inf-rv]
