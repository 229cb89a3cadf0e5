"""`tssemu protocols`: the list of schemes."""

import textwrap

from emulator.cli.console import say, say_json, say_table, warn
from emulator.cli.options import Json
from emulator.errors import InputError

TIMING = {True: "slotted", False: "unslotted", "setup": "unslotted, after a slotted set-up"}


def protocols(json: Json = False) -> None:
    """List the schemes, their parameters and their guarantees."""
    from emulator.scenario.catalogue import describe_scheme, scheme_names

    schemes = []
    for name in scheme_names():
        try:
            schemes.append(describe_scheme(name))
        except InputError as error:  # another package's fault must not hide the rest
            warn(f"warning: {error}")
    if json:
        say_json(schemes)
        return
    for scheme in schemes:
        say(textwrap.fill(f"{scheme['name']}: {scheme['summary']}", 110, subsequent_indent="  "))
        rows = [("needs", ", ".join(scheme["needs"]) or "nothing"), ("guarantee", scheme["guarantee"])]
        rows.append(("timing", TIMING[scheme["slotted"]]))
        if scheme["roles"]:
            rows.append(("roles", ", ".join(scheme["roles"])))
        for each in scheme["parameters"]:
            rows.append(
                (each["name"] + ("" if each["default"] is None else f" = {each['default']}"), each["doc"])
            )
        say_table(rows, indent="    ")
        say()
    say("complete: it reaches every node of a static, connected network with no loss or collisions.")
    say("slotted: on a physical radio it keeps its slots and their preamble, which take time.")
    say("Choose one with `protocol: {name: tss, u: 10}`, or your own with `protocol: mine.py:Mine`.")
    say("A program in any language is one too: `protocol: {name: program, command: [./node]}`.")
