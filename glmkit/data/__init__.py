"""From files and formulas to arrays."""
