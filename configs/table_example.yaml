description: A table of rewards, replayed and resampled. The data are synthetic.
horizons: [1e3, 1e4, 1e5]
seeds: 32
environments:
  - type: table
    path: synthetic_rewards.csv   # made up: a year of daily scores out of 100 for four layouts
    values: reward
    scale: [0, 100]
    order: {sweep: [cycle, resample]}   # `sequence` plays the rows once
algorithms: [lb-inf-v, tsallis-inf-rv, ucb-v, thompson]
