"""Times `tssemu topology` with observed links and terrain. `python tests/bench/links.py [FOLDER]`

It always times invented meshes. FOLDER adds a real one, with nodes.csv, links.csv and terrain.tif.
Times are the command's CPU seconds, from its start.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from emulator.formats.raster import geotiff


def invent(folder, count):
    """Nodes spread evenly over 200 km by 200 km of hills. Four fifths of them have observed links."""
    random = np.random.RandomState(1)
    hills = gaussian_filter(random.normal(size=(2400, 2400)), 20)
    ground = (500 + 150 * hills / hills.std()).round()
    (folder / "terrain.tif").write_bytes(geotiff(folder, ground, north=11.2, west=18.8, pixel=0.001))
    places = np.array([10, 20]) + random.uniform(-0.9, 0.9, (count, 2))
    nodes = (f"n{rank},{lat:.5f},{lon:.5f}\n" for rank, (lat, lon) in enumerate(places))
    (folder / "nodes.csv").write_text("id,lat,lon\n" + "".join(nodes))
    a, b = np.triu_indices(count * 4 // 5, 1)
    metres = 111_000 * np.linalg.norm(places[a] - places[b], axis=1)
    linked = 30 * np.log10(2000 / metres) + random.normal(0, 16, len(a)) > 0
    links = (f"n{i},n{j}\n" for i, j in zip(a[linked], b[linked], strict=True))
    (folder / "links.csv").write_text("source,target\n" + "".join(links))


def time_topology(title, folder):
    observed = ["topology", folder / "nodes.csv", "--set", f"topology.observed={folder / 'links.csv'}"]
    terrain = ["--set", f"topology.terrain={folder / 'terrain.tif'}", "--set", "radio.height=8"]
    for name, words in ("observed links", observed), ("and terrain", observed + terrain):
        command = [sys.executable, "-m", "emulator", *words, "--set", "radio.model=lora"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        assert status == 0
        seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
        print(f"{title}, {name}: {seconds:.1f} s, {megabytes:,.0f} MB", flush=True)


if __name__ == "__main__":
    for given in sys.argv[1:]:
        time_topology(given, Path(given))
    with tempfile.TemporaryDirectory() as scratch:
        invent(Path(scratch), 2000)
        time_topology("2,000 invented nodes", Path(scratch))
