description: Regret against the corruption budget C.
horizons: 1e6
seeds: 32
environments:
  - name: corrupted
    type: stochastic
    means: [0.4, 0.5, 0.5, 0.5]
    corruption:
      attack: {sweep: [erase, swap]}   # or flip, decoy
      timing: start                    # or spread, reactive
      level: {sweep: [0, 30, 100, 300, 1000, 3000]}
algorithms: [lb-inf-v, lb-inf, tsallis-inf-rv, ucb-v, thompson]
