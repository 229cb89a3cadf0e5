"""Print our figures beside those of other simulators. See docs/validation.md."""

import argparse

import ns3

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of runs")
    parser.add_argument("--intel", metavar="FILE", help="the Intel Berkeley Research Lab's positions")
    options = parser.parse_args()
    ns3.report(options.scale, options.intel)
