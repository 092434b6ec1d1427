# Regenerates mixed.json: Rscript tests/r/mixed.R, from the repository's root. Needs lme4, survival and jsonlite.
library(lme4)
library(survival)

sleep <- read.csv("datasets/sleepstudy.csv")
row <- seq_len(nrow(sleep)) - 1
tables <- list(
  sleepstudy = sleep,
  unbalanced = sleep[sleep$Days <= (row %/% 10) %% 10, ],
  regrouped = transform(sleep, Subject = row %% 7),
  airquality = read.csv("datasets/airquality.csv")
)

mixed <- function(data, formula, group, reml) {
  tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12), check.conv.singular = "ignore")
  fit <- lmer(as.formula(sprintf("%s + (1 | %s)", formula, group)), tables[[data]], REML = reml, control = tight)
  effects <- ranef(fit)[[group]]
  list(
    data = data, formula = formula, group = group, reml = reml, nobs = nobs(fit),
    coef = I(unname(fixef(fit))), vcov = unname(as.matrix(vcov(fit))),
    var_group = VarCorr(fit)[[group]][1], var_resid = sigma(fit)^2, loglik = as.numeric(logLik(fit)),
    levels = rownames(effects), random_effects = effects[, 1]
  )
}

cases <- list()
for (reml in c(TRUE, FALSE)) {
  cases <- c(cases, list(
    mixed("sleepstudy", "Reaction ~ Days", "Subject", reml),
    mixed("sleepstudy", "Reaction ~ 1", "Subject", reml),
    mixed("sleepstudy", "Reaction ~ 0 + Days", "Subject", reml),
    mixed("unbalanced", "log(Reaction) ~ Days + I(Days^2) + offset(Days / 10)", "Subject", reml),
    mixed("regrouped", "Reaction ~ Days", "Subject", reml),
    mixed("airquality", "Ozone ~ Solar.R + Wind", "Month", reml)
  ))
}

veteran <- read.csv("datasets/veteran.csv")
fit <- survreg(Surv(time, status) ~ 1, veteran, dist = "exponential", rel.tolerance = 1e-13)
censored <- list(log_mean = unname(coef(fit)), se_log_mean = sqrt(vcov(fit)[1]), loglik = fit$loglik[2])

lines <- vapply(cases, jsonlite::toJSON, "", digits = NA, auto_unbox = TRUE)
writeLines(
  sprintf(
    '{"censored": %s,\n"mixed": [\n%s\n]}',
    jsonlite::toJSON(censored, digits = NA, auto_unbox = TRUE), paste(lines, collapse = ",\n")
  ),
  "tests/r/mixed.json"
)
