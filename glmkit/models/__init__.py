"""Fitted models, and inference from them."""
