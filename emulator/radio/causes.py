"""Every cause that a radio gives for a dropped frame, in plain words."""

AT_RECEIVER = {
    "range": "the addressee cannot hear the sender",
    "down": "the receiver was down",
    "cut": "the link was cut",
    "desync": "the two clocks differed by more than clock.guard",
    "sending": "the receiver was sending",
    "collision": "another frame reached the receiver at the same time",
    "loss": "random loss (radio.loss or radio.control_loss)",
    "link": "the link's own delivery ratio",
    "burst": "the link was in a bad spell (radio.burst)",
}
"""Why a frame did not reach a node. Of those that apply, the first is given."""

AT_SENDER = {
    "withdrawn": "its protocol took it back",
}
"""Why a frame never left its sender."""

CAUSES = AT_RECEIVER | AT_SENDER
