"""What each exercise is checked against, one module per chapter. Reading on spoils the answers."""
