"""Every cause that a radio gives for a dropped frame, in plain words."""

AT_RECEIVER = {
    "range": "the addressee cannot hear the sender",
    "down": "the receiver was down",
    "cut": "the link was cut",
    "desync": "the two clocks differed by more than clock.guard",
    "asleep": "the receiver's radio was off",
    "sending": "the receiver was sending",
    "truncated": "the sender crashed in the middle of the frame",
    "locked": "the receiver was locked on to an earlier frame",
    "collision": "another frame reached the receiver at the same time",
    "weak": "the signal was too weak at the receiver, and bits were wrong",
    "faded": "the frame faded below the floor at the receiver (radio.fading)",
    "loss": "random loss (radio.loss or radio.control_loss)",
    "link": "the link's own delivery ratio",
    "burst": "the link was in a bad spell (radio.burst)",
    "table": "the node's table of recent broadcasts was full",
}
"""Why a frame did not reach a node."""

AT_SENDER = {
    "access": "the channel was busy at each of five assessments",
    "queue": "the sender's queue was full",
    "late": "it could not end within its step of the preamble",
    "duty": "it would have taken the sender past radio.duty_cycle",
    "table": "the node's table of recent broadcasts was full",
    "withdrawn": "its protocol took it back",
    "crashed": "its sender crashed",
    "ended": "the run ended",
}
"""Why a frame never left its sender."""

BY_PROTOCOL = "queue", "duty", "table"
"""The causes that a protocol may give to `Node.discard`."""

CAUSES = AT_RECEIVER | AT_SENDER
