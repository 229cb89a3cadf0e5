"""`plan`: for a scenario's own scheme, the steps worth taking, the weak nodes and the worst failures.

`answer` runs the parts in turn. They search on seeds of their own, and report figures from fresh seeds.

- `links`, `graph` and `spare` say what is known of the links, and what follows from them alone.
- `changes` lists the changes that are safe to try, and `runs` emulates them.
- `screening`, `sites` and `steps` choose single steps; `silencing` mutes many relays at once.
- `hops` and `failures` try a higher hop limit, and the loss of each node.
- `verdict`, `tables` and `files` present the `result`.
"""
