"""Finding the distribution of `lb-inf-v`, whose objective stands in lb_inf_v.py."""

from bandit_cli.algorithms.simplex import MAX_NEWTON_STEPS, Distribution
from bandit_cli.errors import NumericalError
from bandit_cli.lanes import (
    Integers,
    Lanes,
    Mask,
    PerArm,
    any_lane,
    kernel,
    lanes,
    log,
    maximum,
    minimum,
    reciprocal,
    where,
)
from bandit_cli.lanes.primitives import polynomial

# A step δp = pq·step leaves an error of about Σ pq·step² behind, or Σ pq·|step|³ once refined.
_TOLERANCE, _REFINED_TOLERANCE = 1e-10, 1e-9
_LARGEST_STEP, _LARGEST_REFINED_STEP = 0.5, 0.05
# Below this p, five terms of the series for −log(1 − p) leave a relative error of 5e-12·γ in p.
_UNLIKELY = 1 / 32
_LOG_SERIES = tuple(1 / n for n in range(1, 6))
_LAST_STEP = 2e-3  # on two arms, where the relative error left in p is about its cube
_LOG_LIFE = 1024  # rounds, after which a carried logarithm is taken afresh
_UNSOLVED = "Newton's method did not find the distribution of lb-inf-v"


class Regularised(Distribution):
    hint: PerArm  # m
    beta: PerArm
    alpha_sum: PerArm  # Σ_t α_i = γ(β_i² − β₀²)
    step: PerArm  # Newton's δp_i/(p_i (1 − p_i))
    mobility: PerArm  # 1/(β_i φ″(p_i) p_i (1 − p_i))
    level: Lanes  # the value that all gradients share at the minimum
    known: Lanes  # on two arms, the p whose logarithm is carried along by a series
    log_of_known: Lanes
    gamma: float
    first_beta: float  # β₀


@kernel
def moved(p: Lanes, step: Lanes) -> Lanes:
    """The step is taken in 1/p, in which φ′ is nearly linear for unlikely arms. Capping it keeps p
    inside (0, 1).
    """
    return p / (1.0 - (1.0 - p) * minimum(step, _LARGEST_STEP))


@kernel
def linearise(s: Regularised) -> tuple[Lanes, Lanes]:
    """Set each arm's mobility, and its step to a level of 0. Return the level at which Σp = 1,
    and how far the level must rise for each unit that Σp is to gain.

    Once a run has settled, only its likeliest arm needs a true logarithm. That arm differs
    between seeds, so its logarithm is taken apart from the loop.
    """
    first, second = lanes(0.0), lanes(0.0)
    for i in range(s.arms):
        second = maximum(second, minimum(first, s.probability[i]))
        first = maximum(first, s.probability[i])
    first_surprise, is_contested = -log(1.0 - first), any_lane(second >= _UNLIKELY)
    total_response, balance = lanes(0.0), lanes(1.0)
    for i in range(s.arms):
        p, beta = s.probability[i], s.beta[i]
        q = 1.0 - p
        surprise = first_surprise  # −log q
        if is_contested and any_lane((p >= _UNLIKELY) & (p < first)):
            surprise = where(p < first, -log(q), surprise)
        surprise = where(p < _UNLIKELY, p * polynomial(p, _LOG_SERIES), surprise)
        # The gradient is this less β/p, and the mobility's factor p cancels that division.
        tame = s.cumulative_loss[i] + s.hint[i] + beta * (1.0 + s.gamma * surprise)
        inverse = reciprocal(beta * (q + s.gamma * p * p))
        s.mobility[i] = mobility = p * inverse
        s.step[i] = step = (beta - p * tame) * inverse
        total_response += p * q * mobility
        balance -= p + p * q * step
    stiffness = reciprocal(total_response)
    return balance * stiffness, stiffness


@kernel
def refine(s: Regularised, wanted: Mask, stiffness: Lanes) -> None:
    """Add the second-order term of the step just taken, and restore Σp = 1."""
    excess = lanes(-1.0)
    for i in range(s.arms):
        p, step = s.probability[i], s.step[i]
        bend = (s.beta[i] * s.mobility[i]) * ((1.0 - p) * (s.gamma - 0.5 * s.gamma * p))
        s.step[i] = bent = p - bend * ((p * step) * (p * step))
        excess += bent
    fall = excess * stiffness
    for i in range(s.arms):
        p = s.probability[i]
        s.probability[i] = where(wanted, s.step[i] - s.mobility[i] * p * (1.0 - p) * fall, p)


@kernel
def minimise(s: Regularised) -> None:
    """Newton's method under Σp = 1, from the last round's p.

    φ′(x) = 1 − 1/x − γ log(1 − x) and φ″(x) = 1/x² + γ/(1 − x).
    """
    unsettled = lanes(True)
    for _ in range(MAX_NEWTON_STEPS):
        level, stiffness = linearise(s)
        s.level = where(unsettled, level, s.level)
        error, refined_error, largest = lanes(0.0), lanes(0.0), lanes(0.0)
        for i in range(s.arms):
            p = s.probability[i]
            s.step[i] = step = s.step[i] + s.mobility[i] * level
            square = p * (1.0 - p) * step * step
            error += square
            refined_error += square * abs(step)
            largest = maximum(largest, abs(step))
            s.probability[i] = where(unsettled, moved(p, step), p)
        unsettled &= ~((error < _TOLERANCE) & (largest < _LARGEST_STEP))
        if not any_lane(unsettled):
            return
        is_close = (largest < _LARGEST_REFINED_STEP) & (refined_error < _REFINED_TOLERANCE)
        is_close &= unsettled
        if any_lane(is_close):
            refine(s, is_close, stiffness)
        unsettled &= ~is_close
        if not any_lane(unsettled):
            return
    raise NumericalError(_UNSOLVED)


@kernel
def step_on_two_arms(s: Regularised, wanted: Mask) -> Mask:
    """Take one step in the rarer arm's p, and return where it was too long to be the last.

    With q = 1 − p, let F be that arm's gradient less the other's. Then `excess` is pq·F, `inverse`
    is 1/((pq)²F′), and `bend` is (pq)³F″.
    """
    is_first = s.probability[0] < s.probability[1]
    p = minimum(s.probability[0], s.probability[1])
    q, log_p, surprise = 1.0 - p, s.log_of_known, p * polynomial(p, _LOG_SERIES)
    if any_lane(p != s.known):
        log_p = where(p != s.known, log(p), log_p)
    if any_lane(p >= _UNLIKELY):
        surprise = where(p < _UNLIKELY, surprise, -log(q))
    lag = (s.level + s.beta[0]) - (s.cumulative_loss[1] + s.hint[1] + s.beta[1])
    own, other = where(is_first, s.beta[0], s.beta[1]), where(is_first, s.beta[1], s.beta[0])
    tame = where(is_first, lag, -lag) + s.gamma * (own * surprise + other * log_p)
    own, other, p_term, q_term = own * q, other * p, s.gamma * p * p, s.gamma * q * q
    excess = p * q * tame - own + other
    inverse = reciprocal(own * (q + p_term) + other * (p + q_term))
    bend = own * (p * p_term - 2.0 * q * q) + other * (2.0 * p * p - q * q_term)
    step = -excess * inverse
    growth = q * step * (1.0 - step * (0.5 * bend * inverse))
    rare, is_far = p + p * growth, ~(abs(step) < _LAST_STEP)
    s.known = where(wanted, rare, s.known)
    log_rare = log_p + growth * polynomial(-growth, _LOG_SERIES)
    s.log_of_known = where(wanted, log_rare, s.log_of_known)
    if any_lane(is_far):
        rare, s.known = where(is_far, moved(p, step), rare), where(wanted & is_far, 0.0, s.known)
    s.probability[0] = where(wanted, where(is_first, rare, 1.0 - rare), s.probability[0])
    s.probability[1] = where(wanted, where(is_first, 1.0 - rare, rare), s.probability[1])
    return wanted & is_far


@kernel
def minimise_on_two_arms(s: Regularised, t: int) -> None:
    """Newton's method in one variable, which takes far fewer divisions."""
    s.level = s.cumulative_loss[0] + s.hint[0]  # here it only keeps L small
    if t % _LOG_LIFE == 0:
        s.known = lanes(0.0)
    unsettled = step_on_two_arms(s, lanes(True))
    for _ in range(MAX_NEWTON_STEPS):
        if not any_lane(unsettled):
            return
        unsettled = step_on_two_arms(s, unsettled)
    raise NumericalError(_UNSOLVED)


@kernel
def anticipate(s: Regularised, wanted: Mask, arm: Integers, jolt: Lanes) -> None:
    """Take the next round's first Newton step, which needs no logarithm.

    The gradients were all equal, so each is now its arm's hint, and `jolt` more for `arm`.
    """
    total_response, balance = lanes(0.0), lanes(0.0)
    for i in range(s.arms):
        p = s.probability[i]
        # The solver's own is no use: how often it was overwritten depends on the other seeds.
        s.mobility[i] = mobility = p * reciprocal(s.beta[i] * (1.0 - p + s.gamma * p * p))
        response = p * (1.0 - p) * mobility
        s.step[i] = gradient = s.hint[i] + where(arm == i, jolt, 0.0)
        total_response += response
        balance += response * gradient
    level = balance * reciprocal(total_response)
    for i in range(s.arms):
        p, step = s.probability[i], s.mobility[i] * (level - s.step[i])
        s.probability[i] = where(wanted, moved(p, step), p)
