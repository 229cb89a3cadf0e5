"""How strong each node's signal is at the others, and the links that follow from that.

`Signals` (`signals.py`) is all that the rest of the emulator sees. A pair is linked if its signal is above
the radio's floor. Each source of signal has a file:

- `listed.py`: links that the scenario or a file lists;
- `fitted.py`: observed links, and for other pairs a model that `fit.py` fits to them;
- `by_range.py`: a range, from which the signal falls with distance;
- `budget.py`: a link budget, of power and antenna gains less the path loss.

The last two are models of `Propagation`, which `placed.py` applies to nodes that stand or move.
`offsets.py` adds shadowing and each node's site to them. `terrain.py` gives the loss over the ground.
"""
