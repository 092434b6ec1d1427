# R's design matrices for the formula vocabulary, on a small made-up table with gaps, and for new rows.
# From the project's root: Rscript tests/r/formulas.R
library(splines)
data <- data.frame(
  y = c(2, 5, 3, 8, NA, 6, 9, 4, 12, 7, 11, 15, 10, 14, 13, 18),
  x = c(0.15, 1.25, 2.5, 0.35, 9, 3.1, 4.45, 1.8, 5, 2.675, 6.2, 7.7, 3.9, 8.1, 5.6, 7),
  z = c(3, 1, NA, 4, 2, 6, 5, 3.5, 8, NA, 7, 2.5, 9, 1.5, 6.5, 4.5),
  n = c(4, 6, 8, 4, 5, 8, 6, 4, 8, 6, 4, 8, 6, 4, 8, 6),
  g = c("a", "b", "c", "c", "a", NA, "b", "a", "c", "b", "a", "c", "b", "a", "b", "c"),
  ok = c("T", "F", "F", "T", "T", "F", NA, "T", "F", "T", "F", "F", "T", "T", "F", "T")
)
new <- data.frame(x = c(-1, 3, 11), z = c(2, NA, 5), n = c(8, 6, 6), g = c("c", "b", "b"), ok = c("F", "T", "T"))

# R works these out afresh from new rows, where glmkit remembers the fit, so only the fit is compared.
fit_only <- c(
  "I(x - min(x, 0))", "I(x / max(x, z, 20, na.rm=TRUE))", "I(x / sum(x, n))", "I(z - mean(z, na.rm=TRUE))",
  "I(x / sd(z, na.rm=T))", "I(x > median(x))", "I(x - max(c(n, 1)))", "I(x - mean(x > 3))",
  "as.numeric(factor(n))", "as.numeric(factor(g, levels=c('c', 'q', 'b', 'a')))", "cut(x, 3)",
  "as.numeric(relevel(factor(g), 'c'))", "cut(x, c(0.15, 3, 8.1), include.lowest=TRUE)",
  "cut(x, c(0.15, 3, 8.1), right=FALSE, include.lowest=TRUE)", "log(x, 2)", "log(x, base=10)", "log(n, x + 1)",
  "qlogis(x / 10)", "sqrt(x) + log1p(x) + log2(z) + log10(n)", "scale(log(x))", "scale(x, FALSE)", "scale(x, 1, 2)",
  "I(n + poly(x, 1))", "I(z %in% n)",
  "C(factor(g), contr.treatment(3))", "C(factor(g), contr.treatment(3, base=2))",
  "C(factor(g), contr.treatment(3, 3))", "C(factor(g), contr.sum(3))", "C(factor(g), contr.sum)",
  "C(factor(g), contr.helmert(3))", "C(factor(g), contr.poly(3))", "C(factor(g), contr.poly(3, c(1, 2, 5)))",
  "C(factor(g), contr.SAS(3))", "C(factor(g), contr.SAS)", "C(relevel(factor(g), 'c'), contr.sum)"
)
with_new <- c(
  "pmax(x, 3, z)", "pmin(x, z, 6)", "pmax(x, z, na.rm=TRUE)", "round(x, 1)", "round(x, 2)", "round(x)",
  "round(x * 10, -1)", "floor(x) + abs(x - 4) + exp(x / 9)", "sin(x) + cos(pi * x) + tan(x / 9) + expm1(z / 9)",
  "scale(x) + z", "scale(z)", "scale(x, scale=FALSE)", "poly(x, 3) + z",
  "poly(z, 2, raw=TRUE)", "bs(x, 5) + z", "bs(z, df=4)", "bs(x, knots=c(5, 2), degree=2)",
  "bs(x, df=4, Boundary.knots=c(1, 8))", "0 + bs(x, df=5, intercept=TRUE)", "ns(x, 3) + z", "ns(z, df=2)", "ns(x)",
  "ns(x, 1)", "ns(x, knots=c(5, 2))", "ns(x, knots=4)", "ns(x, df=4, Boundary.knots=c(1, 8))",
  "0 + ns(x, 4, intercept=TRUE)", "ns(x, 2):g", "cut(x, c(-Inf, 2.5, 5, Inf))",
  "cut(x, c(-5, 5, 2.5, 2000), right=FALSE)", "cut(z, c(0, 3, 6, 9), labels=c('low', 'mid', 'high'))",
  "cut(z, c(0, 3, 6, 9), FALSE)", "is.na(z)", "ifelse(is.na(z), 0, z)", "ifelse(z > 3, x, 0)",
  "ifelse(x > 3, z, 0)", "ifelse(ok, x, 0)", "ifelse(z > 3, 'high', 'low')", "ifelse(is.na(g), 'none', g)",
  "ifelse(n - 4, x, 1)", "I(z > 3)", "I(z > 3 | x > 2)", "I(z > 3 & x > 2.6)", "I(!(z > 3))",
  "I(g %in% c('a', 'c'))", "I(n %in% c(4, 8))", "I(x * (n %in% 8))", "I(g != 'a')", "I(n == '4')", "I(g > 'a')",
  "I(-x^2 + 2^-n)", "I((x > 3) + (z > 3))", "I(x * (g == 'b'))", "factor(n)", "factor(n, c(8, 6, 5, 4))",
  "relevel(factor(g), ref='b')", "cbind(x, z)", "cbind(u = x, v = n)", "g * x", "g / x",
  "I(cbind(x, n) * z)", "pmax(cbind(x, n), z)"
)

answer <- function(terms, predicts) {
  model <- lm(as.formula(paste("y ~", terms)), data)
  X <- model.matrix(model)
  found <- list(rows = as.integer(rownames(X)) - 1, X = unname(X))
  if (predicts) found$predicted <- unname(suppressWarnings(predict(model, new)))
  if (grepl("^cut", terms)) found$levels <- unname(unlist(model$xlevels))
  found
}
terms <- c(fit_only, with_new)
answers <- Map(answer, terms, terms %in% with_new)
jsonlite::write_json(
  list(data = data, new = new, answers = answers), "tests/r/formulas.json",
  dataframe = "columns", digits = 11, na = "null", null = "null"
)
