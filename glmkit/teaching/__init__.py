"""What the notebooks need beyond the models: derivations, pictures, checks and the command line."""
