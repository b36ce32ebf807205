"""Combined standard uncertainty (GUM 5) and effective degrees of freedom (GUM G.4)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metrology.messages import Notice, _, listing, notice, refusal, say
from metrology.uncertainty.differentiation import Dual
from metrology.uncertainty.inputs import Array, Inputs
from metrology.uncertainty.model import Model

Pairs = dict[tuple[int, int], Array]


@dataclass(frozen=True)
class Propagation:
    """Holds each point's results. Budget arrays have a row per input and a column per point."""

    model: Model
    value: Array
    standard_uncertainty: Array
    effective_dof: Array
    estimates: Array
    uncertainties: Array
    dofs: Array
    sensitivities: Array
    contributions: Array
    """Each is c·u, with its sign."""
    shares: Array
    """These shares of the combined variance sum to 1: each covariance is split between its pair."""
    correlated: frozenset[int]
    warnings: list[Notice]


def propagate(model: Model) -> Propagation:
    shape = (len(model.inputs), model.size)
    estimates, uncertainties, dofs = np.empty(shape), np.empty(shape), np.empty(shape)
    for i, x in enumerate(model.inputs):
        estimates[i], uncertainties[i], dofs[i] = x.estimate, x.standard_uncertainty, x.dof
    value, sensitivities = _differentiate(model, estimates, uncertainties)
    contributions = sensitivities * uncertainties

    pairs = model.coefficients()
    with np.errstate(over="ignore", invalid="ignore"):
        parts = contributions**2
        for (i, j), r in pairs.items():
            covariance = r * contributions[i] * contributions[j]
            parts[i] += covariance
            parts[j] += covariance
        # Fully correlated terms that cancel can leave a rounding error below zero.
        variance = np.maximum(parts.sum(axis=0), 0)
    if not np.isfinite(variance).all():
        raise refusal("not_finite", _("The uncertainty is too large to compute."))
    shares = np.divide(parts, variance, out=np.zeros(shape), where=variance > 0)

    live = {
        (i, j): r for (i, j), r in pairs.items() if (r * contributions[i] * contributions[j]).any()
    }
    return Propagation(
        model=model,
        value=value,
        standard_uncertainty=np.sqrt(variance),
        effective_dof=_welch_satterthwaite(model, shares, dofs, live),
        estimates=estimates,
        uncertainties=uncertainties,
        dofs=dofs,
        sensitivities=sensitivities,
        contributions=contributions,
        shares=shares,
        correlated=frozenset(index for pair in live for index in pair),
        warnings=[
            *_zero_sensitivities(model, sensitivities, uncertainties),
            *_correlated_dofs(model, dofs, live),
        ],
    )


def _differentiate(model: Model, estimates: Array, uncertainties: Array) -> tuple[Array, Array]:
    duals = {x.name: Dual(estimates[i], {i: 1.0}) for i, x in enumerate(model.inputs)}
    with np.errstate(all="ignore"):
        result: object = model.function(Inputs(duals))
    dual = result if isinstance(result, Dual) else Dual(result, {})
    value = np.broadcast_to(dual.value, model.size).astype(np.float64)
    if not np.isfinite(value).all():
        raise refusal(
            "not_finite",
            _("The model has no finite value at point {point}: check for a division by zero."),
            point=int(np.argmin(np.isfinite(value))) + 1,
        )
    sensitivities = np.zeros_like(estimates)
    for index, partial in dual.partials.items():
        sensitivities[index] = partial
    undefined = ~np.isfinite(sensitivities)
    if (undefined & (uncertainties > 0)).any():
        index, point = np.argwhere(undefined & (uncertainties > 0))[0]
        raise refusal(
            "not_finite",
            _("{input}: the model has no finite sensitivity to it at point {point}."),
            input=say(model.inputs[index].label),
            point=int(point) + 1,
        )
    sensitivities[undefined] = 0  # only exact inputs can still be undefined here
    return value, sensitivities


def _welch_satterthwaite(model: Model, shares: Array, dofs: Array, pairs: Pairs) -> Array:
    """Gives the effective degrees of freedom (GUM G.2b), with linked inputs as one term.

    For inputs observed together that term has their n − 1 degrees of freedom (GUM H.2). For other
    correlated inputs no formula holds; the fewest degrees of freedom among them are used.
    """
    total = np.zeros(shares.shape[1])
    for rows in model.linked_sets(pairs):
        if len(rows) == 1:
            total += shares[rows[0]] ** 2 / dofs[rows[0]]
        else:
            fewest = np.where(shares[rows] != 0, dofs[rows], np.inf).min(axis=0)
            total += shares[rows].sum(axis=0) ** 2 / fewest
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / total


def _zero_sensitivities(
    model: Model, sensitivities: Array, uncertainties: Array
) -> Iterator[Notice]:
    blind = ((sensitivities == 0) & (uncertainties > 0)).any(axis=1)
    labels = [say(x.label) for i, x in enumerate(model.inputs) if blind[i] and not x.may_vanish]
    if labels:
        yield notice(
            "zero_sensitivity",
            _("Uncertain, but with zero sensitivity, so a first-order budget misses it: {inputs}."),
            inputs=listing(labels),
        )


def _correlated_dofs(model: Model, dofs: Array, pairs: Pairs) -> Iterator[Notice]:
    for i, j in pairs:
        a, b = model.inputs[i], model.inputs[j]
        together = any(a.name in group and b.name in group for group in model.observed_together)
        if not together and np.isfinite(dofs[[i, j]]).any():
            yield notice(
                "correlated_finite_dof",
                _(
                    "“{first}” and “{second}” are correlated and have finite degrees of freedom, "
                    "so the Welch-Satterthwaite formula does not hold. They count as one term "
                    "with the fewer degrees of freedom."
                ),
                first=say(a.label),
                second=say(b.label),
            )
