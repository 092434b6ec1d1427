"""Marking, and each chapter's answers."""
