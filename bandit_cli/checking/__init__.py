"""`bandit check`: vetting an algorithm's code, and attacking a claim about its regret.

Start at checker.py, which takes a `Question` (question.py) through these steps, unless
refusals.py finds that the claim is about no instance:

1. vetting.py runs the trials of the code (trials/), in a watched process (sandbox.py).
2. machine_code.py compiles a plain class, if it can, and lemmas/ attacks any lemmas. For a bound,
   judging.py then takes the other steps.
3. attack.py searches the families (families.py) for the instance that suits the claim least.
4. shrinking.py simplifies it, if it seems to break the claim.
5. publishing.py runs it on fresh seeds. confirming.py says how many, and asks the package `claims`
   whether they refute the claim.
6. rates/ looks for a wrong rate in a claim that survived. For O(·), it comes in place of step 4.

All runs go through simulator.py, which counts them against the effort (effort.py). clock.py and
pacing.py keep the time. The result is a `Check` (answer.py), which screen.py shows.
"""
