"""The region that a planar model's file declares, and a numerical test of whether orbits stay in it."""

from collections.abc import Mapping

import numpy as np

from engine.dynamics.planar.region import DeclaredRegion
from engine.dynamics.results import Domain
from engine.model.schema import Model


def declared_domain(model: Model, parameters: Mapping[str, float]) -> Domain | None:
    """None unless the model is planar and declares a domain, which each vertical line must meet in one piece.

    Invariance is tested on samples of the domain and of its edge, so a very slight leak can be missed.
    """
    if not model.domain or len(model.states) != 2:
        return None
    region = DeclaredRegion(model, parameters)
    samples = region.samples()
    if not samples.size:
        return Domain(np.empty((0, 2)), None, None)
    outline = np.concatenate([samples[:, :, 0], samples[:, ::-1, -1], samples[:, :1, 0]], axis=1).T
    points = samples.reshape(2, -1)
    images = np.stack([region.value(state.equation, points) for state in model.states])
    if not model.discrete:
        images = points + images * 1e-5 / abs(images / region.scale[:, None]).max()
    margins = region.margin(np.maximum(images, np.where(region.lows == 0, 0, -np.inf)[:, None]))
    leaks = margins.min() < -1e-8 * region.margin(points).max()
    return Domain(outline, not leaks, tuple(points[:, margins.argmin()].tolist()) if leaks else None)
