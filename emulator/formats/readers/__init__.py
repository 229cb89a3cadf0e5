"""A reader for each format. To add one, write its `read` here and list it in `formats/detect.py`."""
