description: An adaptive adversary that punishes the learner's recent favourite.
horizons: [1e3, 1e4, 1e5, 1e6]
seeds: 32
environments:
  - type: reactive
    means: [0.4, 0.5, 0.5]
    window: 100         # the arm played most in this many rounds…
    penalty: 0.15       # …has its mean raised by this much
algorithms: [lb-inf-v, tsallis-inf-rv, exp3, ucb1, thompson]
