# Times a loop over glm.fit. Arguments: CSV files for X, for the responses (one per column), and for the answers.
files <- commandArgs(trailingOnly = TRUE)
X <- as.matrix(read.csv(files[1], header = FALSE))
Y <- as.matrix(read.csv(files[2], header = FALSE))
family <- poisson()
estimate <- glm.fit(X, rowMeans(Y), family = quasipoisson())
refit <- function(y, start) glm.fit(X, y, family = family, start = start)$coefficients
write.table(t(apply(Y, 2, refit, NULL)), files[3], sep = ",", row.names = FALSE, col.names = FALSE)

# The timed loops simulate too, as glmkit's bootstrap does: from R's own start, and from the estimate.
loop <- function(start) replicate(ncol(Y), refit(rpois(nrow(X), estimate$fitted.values), start))
seconds <- function(start) median(replicate(5, system.time(loop(start))[["elapsed"]]))
cat(seconds(NULL), seconds(estimate$coefficients))
