"""From stored runs to intervals, tables, plots and a verdict."""
