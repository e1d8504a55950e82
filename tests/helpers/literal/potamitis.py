"""Potamitis and Ozerov. A prior is (weights, means, variances); x is one frame of power."""

import numpy as np
from scipy.stats import norm


def equation_9(x, first, second):
    total, evidence = np.zeros(len(x)), 0
    for w1, m1, v1 in zip(*first, strict=True):
        for w2, m2, v2 in zip(*second, strict=True):
            gamma = w1 * w2 * norm.pdf(x, m1 + m2, np.sqrt(v1 + v2)).prod()
            total += gamma * (v1 / (v1 + v2) * (x - m2) + v2 / (v1 + v2) * m1)
            evidence += gamma
    return total / evidence


def static(model):
    return model.weights, model.means, model.variances


def equation_10(model, previous, r):
    v, vd = model.variances, r * model.delta_variances
    means = vd / (v + vd) * model.means + v / (v + vd) * (previous + model.delta_means)
    return model.weights, means, v * vd / (v + vd)


def equation_12(power, first, second, r):
    """Each source has its own estimator, as in the paper."""
    priors, estimates = (static(first), static(second)), []
    for x in power.T:
        s1, s2 = equation_9(x, *priors).clip(0, x), equation_9(x, *priors[::-1]).clip(0, x)
        priors = equation_10(first, s1, r), equation_10(second, s2, r)
        estimates.append(s1)
    return np.transpose(estimates)


def equation_12_given_the_truth(power, s1, s2, first, second, r):
    """The priors of each frame but the first are conditioned on the true sources."""
    priors, estimates = (static(first), static(second)), []
    for t, x in enumerate(power.T):
        estimates.append(equation_9(x, *priors).clip(0, x))
        priors = equation_10(first, s1[:, t], r), equation_10(second, s2[:, t], r)
    return np.transpose(estimates)
