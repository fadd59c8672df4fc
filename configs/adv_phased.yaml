description: One arm always leads, but all means jump in ever longer phases, which misleads averages.
horizons: [1e3, 1e4, 1e5, 1e6]
seeds: 32
environments:
  - type: phased        # the experiment of Zimmert and Seldin (JMLR 2021)
    arms: 8
    gap: 0.125
algorithms: [lb-inf-v, tsallis-inf-rv, exp3, ucb1, ucb-v, thompson]
