"""The replay page, still pictures and the HTML reports."""
