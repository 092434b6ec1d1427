# Times a loop over glm.fit. Arguments: CSV files for X, for the responses (one per column), and for the answers.
files <- commandArgs(trailingOnly = TRUE)
X <- as.matrix(read.csv(files[1], header = FALSE))
Y <- as.matrix(read.csv(files[2], header = FALSE))
start <- glm.fit(X, rowMeans(Y), family = quasipoisson())$coefficients
family <- poisson()
loop <- function() t(apply(Y, 2, function(y) glm.fit(X, y, family = family, start = start)$coefficients))
write.table(loop(), files[3], sep = ",", row.names = FALSE, col.names = FALSE)
cat(median(replicate(5, system.time(loop())[["elapsed"]])))
