"""Whether the model could have foreseen what an inspection reported.

Bayes' rule gives an answer even for evidence that the model all but rules out, and the answer is then as
doubtful as the model. Each find is therefore compared with what the evidence before it predicted.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from analysis.fracture.growth import CrackModel
from analysis.updating.evidence import Event, Find, NoFind, Observation, ThroughWall
from analysis.updating.quadrature import QuadraturePosterior, QuadratureUpdater

#: A result whose predicted chance is below this contradicts the model.
IMPLAUSIBLE = 1e-3


def predicted_chances(
    model: CrackModel, earlier: Sequence[Event], observation: Observation, start_year: float = 0.0
) -> tuple[float, float]:
    """Return the chances, given the earlier events, of a result at least as bad and of one at least as good."""
    year = observation.year
    posterior = QuadratureUpdater(model, earlier, start_year).posterior(year + 1)
    if not isinstance(posterior, QuadraturePosterior):
        return 1.0, 1.0
    if isinstance(observation, ThroughWall):
        return float(posterior.life.cumulative_pf(np.array([year]))[0]), 1.0
    depths, weights = posterior.depths(year)
    if isinstance(observation, NoFind):
        return 1.0, float(weights @ observation.detection.miss(depths))
    if observation.reading:
        worse = float(weights @ special.ndtr((depths - observation.reading.depth_mm) / observation.reading.std_mm))
        better = 1 - worse
        if observation.length is None:
            return worse, better
        return min(worse, predicted_chances(model, earlier, replace(observation, reading=None), start_year)[0]), better
    if observation.length:
        length_mm, aspect = observation.length
        ratios = np.maximum(2 * depths, 1e-300) / (length_mm * aspect.median)
        worse = float(weights @ special.ndtr(np.log(ratios) / aspect.ln_std))
        return worse, 1 - worse
    return float(weights @ np.exp(observation.ln_likelihood(depths))), 1.0


def implausible_finds(model: CrackModel, history: Sequence[Event]) -> list[Observation]:
    """Return the finds, in a history that is in order, that are far worse than was predicted."""
    return [
        event
        for i, event in enumerate(history)
        if isinstance(event, Find | ThroughWall) and predicted_chances(model, history[:i], event)[0] < IMPLAUSIBLE
    ]
