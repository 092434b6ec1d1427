"""What the chapters call: derivations, plots, sliders, `source` and `compare`."""
