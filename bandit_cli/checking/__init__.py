"""`bandit check`: vetting an algorithm's code, and attacking a claim about its regret.

Start at checker.py, which takes a `Question` (question.py) through these steps:

1. trials/ vets the code.
2. attack.py searches the families (families.py) for the instance that suits the claim least.
3. shrinking.py simplifies it, if it seems to break the claim.
4. publishing.py runs it on fresh seeds. confirming.py says how many, and asks the package `claims`
   whether they refute the claim.
5. trends.py looks for a wrong rate in a claim that survived.

All runs go through simulator.py, which counts them against the effort (effort.py). The result is a
`Check` (answer.py).
"""
