"""What a file seems to be and what to do about it, in the wordings that several checks share."""

Verdict = tuple[str, str] | None

AS_LINKS = "write the pairs that should count as fixed links under the header source,target"
AS_EITHER = "export the nodes under a header such as name,lat,lon, or the links under source,target"


def contact_trace(layout: str, source: int, target: int, otherwise: str = "") -> Verdict:
    """A contact trace, whose nodes stand in the columns with these indices."""
    what = f"a contact trace ({layout}), and links that come and go are not replayed"
    columns = f"{{source: {source + 1}, target: {target + 1}}}"
    return what, f"to link every pair that ever met, set topology.columns to {columns}{otherwise}"
