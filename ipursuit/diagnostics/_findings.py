"""Put the measures of a clustering into plain words."""

from ipursuit.diagnostics._measures import Measures
from ipursuit.typing import IntArray

_MOST_NAMED = 8


def explain(measures: Measures, innovation_dims: IntArray) -> tuple[str, ...]:
    """Say whether the data fits a union of subspaces and, if so, whether they have innovation."""
    findings = _verdict(measures, innovation_dims)
    if len(measures.clusters) == len(measures.all_sizes):
        return findings
    share = measures.sizes.sum() / measures.all_sizes.sum()
    scope = f"the largest {len(measures.clusters):,} of the {len(measures.all_sizes):,} clusters"
    return (*findings, f"This was measured on {scope}, with {share:.0%} of the points.")


def _verdict(measures: Measures, innovation_dims: IntArray) -> tuple[str, ...]:
    if not measures.fits_subspaces:
        advice = "Try k-means, or spectral clustering on nearest neighbours."
        if not measures.is_lifted:
            advice += " If the groups are flat but miss the origin, fit with affine=True."
        return (f"The data fits no union of subspaces: {_fault(measures)}", advice)
    findings = [
        "The data fits a union of subspaces: a point of length 1 lies about "
        f"{measures.typical_residual:.3f} from its own."
    ]
    if measures.is_saturated:
        findings.append(
            "The clusters' spectra fade with no sharp drop, or they have too few points to show "
            "one, so their dimensions and innovation are rough. DSC suits such data best."
        )
    lacking = measures.clusters[innovation_dims == 0]
    if len(lacking) == len(innovation_dims):
        findings.append(
            "The subspaces have no innovation: each lies within the span of the others. "
            "DSC needs none."
        )
    elif len(lacking):
        named = ", ".join(map(str, lacking[:_MOST_NAMED])) + ", …" * (len(lacking) > _MOST_NAMED)
        findings.append(
            f"Some subspaces have no innovation, lying within the span of the others: {named}. "
            "DSC needs none."
        )
    elif len(innovation_dims) > 1 and not measures.is_saturated:
        findings.append("Every subspace has innovation, so both iPursuit and DSC suit the data.")
    return tuple(findings)


def _fault(measures: Measures) -> str:
    if any(basis.shape[1] == len(basis) for basis in measures.bases):
        return "a cluster fills the whole space."
    if 2 * measures.n_too_small > len(measures.bases):
        return "most clusters take as many dimensions as they have points."
    if not measures.is_near:
        return f"a point of length 1 lies about {measures.typical_residual:.2f} from its subspace."
    return "there are no gaps between the clusters, as when one shape is cut into pieces."
