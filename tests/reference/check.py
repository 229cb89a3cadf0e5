"""Print our figures beside those of other simulators. See docs/results/validation.md."""

import argparse
import sys

import contikimac
import meshtasticator
import ns3
import ns3_fading

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of runs")
    parser.add_argument("--intel", metavar="FILE", help="the Intel Berkeley Research Lab's positions")
    parser.add_argument("--only", choices=["802.15.4", "lora", "sleep", "fading"], help="check one part")
    options = parser.parse_args()
    parts = {
        "802.15.4": lambda scale: ns3.report(scale, options.intel),
        "lora": meshtasticator.report,
        "sleep": contikimac.report,
        "fading": ns3_fading.report,
    }
    verdicts = []
    for name in [options.only] if options.only else parts:
        verdicts.append(parts[name](options.scale))
        print()
    sys.exit(False in verdicts)
