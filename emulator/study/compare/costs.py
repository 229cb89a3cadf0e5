"""Puts the costs of a run on equal terms for every scheme: for one message, over the same span of time."""

from emulator.study.metrics import Outcome


def with_costs_per_message(
    span: float, outcome: Outcome, long: Outcome | None = None, usual: Outcome | None = None
) -> Outcome:
    """The outcome with its control airtime and total energy for one message.

    The total counts every frame, and `span` seconds of listening and sleep at the run's own mean power. So a
    run that is longer, for its set-up or its gaps, is not charged for that.

    If the run had a longer gap than usual, `long` and `usual` are runs of only its last message, at each of
    the two gaps. They differ by the HELLOs that the longer gap added, and those are taken off.
    """
    values = dict(outcome.values)
    messages = values["messages"] or 1
    control = (values["control_airtime"] or 0) / messages
    if long and usual:
        added = (long.values["control_airtime"] or 0) - (usual.values["control_airtime"] or 0)
        added = min(max(added / messages, 0), control)
        control -= added
        values["airtime_per_message"] = (values["airtime_per_message"] or 0) - added
        if added and values["energy_per_message"]:
            joules_a_second = (long.values["energy"] or 0) / (long.values["airtime"] or 1)
            values["energy_per_message"] -= added * joules_a_second
    values["control_airtime_per_message"] = control
    if (total := values.get("total_energy")) is not None:
        idle_power = (total - (values["energy"] or 0)) / (values["duration"] or 1)
        values["total_energy_per_message"] = (values["energy_per_message"] or 0) + idle_power * span
    return outcome._replace(values=values)
