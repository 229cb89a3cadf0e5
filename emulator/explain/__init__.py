"""Why a node was missed, and what each node did, from a run folder."""
