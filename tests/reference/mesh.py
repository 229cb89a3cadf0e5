"""Print how well links are predicted on a real mesh, parts of which are hidden from the fit.

FOLDER holds nodes.csv (id, lat, lon), links.csv (source, target) and, if there is one, terrain.tif.
See docs/results/validation.md.
"""

import argparse
import csv
import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np

import emulator
from emulator.scenario.build import build_world
from emulator.scenario.components import both_ways, components
from emulator.scenario.link_basis import GUESS, GUESS_OVER_TERRAIN
from emulator.scenario.signal import survey_of
from emulator.world.signal.fit import FOLDS, auc

RADIO = {"model": "lora", "spreading_factor": 7, "bandwidth": 62_500, "coding_rate": 5, "preamble": 32}
TERRAIN = {"radio.height": 8, "radio.frequency": 910.5e6}
DRAWS = 5  # of the network, for each fold


class Mesh:
    """A mesh's files, its true links, and scenarios with all of them observed, without and with terrain."""

    def __init__(self, folder, messages):
        self.messages = messages
        topology = {"file": str(folder / "nodes.csv"), "observed": str(folder / "links.csv")}
        plain = emulator.load({"topology": topology, "radio": RADIO, "protocol": "meshcore"})
        self.scenarios = {"Distance": plain}
        if (raster := folder / "terrain.tif").exists():
            self.scenarios["With terrain"] = emulator.load(
                plain, {"topology.terrain": str(raster), **TERRAIN}
            )
        self.ids, self.linked = plain.network.ids, survey_of(plain).seen

    def coverage(self, scenario, seed):
        """What `meshcore` covers, of messages that start far enough apart not to meet."""
        sources = np.random.RandomState(seed).choice(self.ids, self.messages).tolist()
        messages = [{"source": node, "at": 120 * index, "size": 40} for index, node in enumerate(sources)]
        result = emulator.run(emulator.load(scenario, {"seed": seed, "broadcasts": messages}))
        return fmean(each.covered for each in result.broadcasts) / len(self.ids)

    def linked_four_fifths(self, fold):
        a, b = np.nonzero(np.triu(self.linked))
        kept = (a % FOLDS != fold) & (b % FOLDS != fold)
        return [
            ("source", "target"),
            *((self.ids[i], self.ids[j]) for i, j in zip(a[kept], b[kept], strict=True)),
        ]

    def among_four_fifths(self, fold):
        """A link from each node to itself says that it was watched, even if it has no other."""
        watched = [(node, node) for rank, node in enumerate(self.ids) if rank % FOLDS != fold]
        return self.linked_four_fifths(fold) + watched

    def reports_of_one_fifth(self, fold):
        reporters = range(fold, len(self.ids), FOLDS)
        heard = [(self.ids[a], self.ids[b]) for a in reporters for b in np.flatnonzero(self.linked[a])]
        return [("node", "neighbour"), *heard]

    def fold(self, scenario, rows, file, seed):
        """The AUC, links expected ÷ seen, reach and coverage, when only some rows of links are known."""
        with file.open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
        scenario = emulator.load(scenario, {"topology.observed": str(file)})
        a, b = np.nonzero(np.triu(~survey_of(scenario).settled, 1))
        chances, seen = build_world(scenario).signals.chances(a, b), self.linked[a, b]
        drawn = draws(scenario, seed)
        return auc(chances, seen), chances.sum() / seen.sum(), drawn[1], self.coverage(scenario, seed)


def draws(scenario, seed):
    """The mean links and reach of a few draws. Reach is the share of nodes to which a node has a path."""
    links, reach = [], []
    for draw in range(DRAWS):
        world = build_world(emulator.load(scenario, {"seed": seed + FOLDS * draw}))
        neighbours, count = both_ways(world.neighbours(0)), len(world.ids)
        links.append(sum(map(len, neighbours)) / 2)
        reach.append(sum(len(each) ** 2 for each in components(neighbours)) / count**2)
    return fmean(links), fmean(reach)


def table(header, rows):
    for cells in header, ["---"] * len(header), *rows:
        print(f"| {' | '.join(cells)} |", flush=True)
    print()


def fits(mesh):
    for name, scenario in mesh.scenarios.items():
        survey = survey_of(scenario)
        fit, weight = survey.fit, f"{survey.fit.weight:.2f}" if scenario.terrain else ""
        yield (
            name,
            f"{fit.range:,.0f} m",
            f"{fit.shadowing:.1f} dB",
            f"{fit.sites:.1f} dB",
            weight,
            f"{survey.auc():.3f}",
        )


def folds(mesh, scratch):
    known = {
        "The links among four fifths of the nodes": mesh.among_four_fifths,
        "The reports of one fifth": mesh.reports_of_one_fifth,
        "As the first, less the nodes with no link": mesh.linked_four_fifths,
    }
    for title, rows in known.items():
        for name, scenario in mesh.scenarios.items():
            figures = [
                mesh.fold(scenario, rows(fold), scratch / f"{rows.__name__}-{fold}.csv", fold + 1)
                for fold in range(FOLDS)
            ]
            score, ratio, reach, coverage = np.mean(figures, axis=0)
            yield title, name, f"{score:.3f}", f"{ratio:.2f}", f"{reach:.0%}", f"{coverage:.1%}"


def unfitted(mesh):
    plain, alone = mesh.scenarios["Distance"], {"topology.observed": None}
    cases = {"Observed": plain, "A disk of 2 km": emulator.load(plain, {**alone, "radio.range": 2000})}
    guesses = {"The guess": GUESS, "The guess over terrain": GUESS_OVER_TERRAIN}
    for scenario, (title, (reach, path_loss)) in zip(mesh.scenarios.values(), guesses.items(), strict=False):
        keys = {**alone, "radio.range": reach, "radio.path_loss": path_loss}
        cases[title] = emulator.load(scenario, keys)
    for title, scenario in cases.items():
        links, reach = draws(scenario, 1)
        coverage = fmean(mesh.coverage(scenario, fold + 1) for fold in range(FOLDS))
        yield title, f"{links:,.0f}", f"{reach:.0%}", f"{coverage:.1%}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--messages", type=int, default=20, help="in each of a row's five runs")
    options = parser.parse_args()
    if not (options.folder / "nodes.csv").exists():
        parser.error(f"there is no nodes.csv in {options.folder}")
    mesh = Mesh(options.folder, options.messages)
    table(("Fit", "Range", "Shadowing", "Sites", "Weight", "Held-out AUC"), fits(mesh))
    with tempfile.TemporaryDirectory() as scratch:
        header = "Known", "Fit", "AUC", "Links expected ÷ seen", "Reach of a draw", "`meshcore` covers"
        table(header, folds(mesh, Path(scratch)))
    table(("Links", "Count", "Reach", "`meshcore` covers"), unfitted(mesh))
