"""`plan`: for a scenario's own scheme, the weak nodes, the worst failures and better roles.

`roles`, `hops` and `failures` each search on some seeds, through `runs`. `answer` measures what they found on
fresh seeds, `verdict` puts it in words, and `files` writes it.
"""
