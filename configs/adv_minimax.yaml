description: The instance on which every algorithm has regret of order √(KT).
horizons: [1e3, 1e4, 1e5, 1e6]
seeds: 32               # the lower bound is judged from 32 seeds on
environments:
  - type: minimax       # the gap shrinks as T grows
    arms: 4
algorithms: [lb-inf-v, lb-inf, tsallis-inf-rv, exp3, ucb-v]
