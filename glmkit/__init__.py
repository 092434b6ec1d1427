from glmkit.errors import ConvergenceWarning, DataError, SeparationWarning
