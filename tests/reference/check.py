"""Print our figures beside those of other simulators. See docs/results/validation.md."""

import argparse

import meshcore
import meshtasticator
import ns3

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of runs")
    parser.add_argument("--intel", metavar="FILE", help="the Intel Berkeley Research Lab's positions")
    parser.add_argument("--only", choices=["802.15.4", "lora"], help="check one radio")
    options = parser.parse_args()
    if options.only != "lora":
        ns3.report(options.scale, options.intel)
    if options.only is None:
        print()
    if options.only != "802.15.4":
        meshtasticator.report(options.scale)
        print()
        meshcore.report(options.scale)
