"""Explain the competitive path test and the mitigated bids that follow from it."""

from caiso_mpm.review.explain.mitigation import mitigated_bids, path_assessments

EXPLAINERS = {
    "path_assessments": path_assessments.path_assessments,
    "mitigated_bids": mitigated_bids.mitigated_bids,
}
