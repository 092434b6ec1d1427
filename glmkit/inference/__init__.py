"""From an estimate to numbers: covariances, residuals, intervals, statistics and replicates."""
