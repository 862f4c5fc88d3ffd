# Experiment 4 of paper 4 in deSolve. Prints a line for each tolerance: it, seconds, J on each day.
library(deSolve)

shares <- c(0.12, 0.15, 0.18, 0.25, 0.2, 0.05, 0.025, 0.025)
contact <- 2.65e-6 * c(1, 1, 1, 1, 1, 1.5, 2.5, 2.5)
death <- 5.48e-5
at_home <- 100 / death / (1 + 24 / (death + 3))

# Nobody loses immunity within the run, and J does not need the recovered.
slopes <- function(t, y, parameters) {
  s <- y[2:9]
  i <- y[11:18]
  caught <- contact * s * i
  onset <- 0
  if (t > 5) {
    old <- lagvalue(t - 5)
    onset <- exp(-5 * death) * sum(contact * old[2:9] * old[11:18])
  }
  list(c(
    100 + 3 * sum(s) - (death + 24) * y[1],
    24 * shares * y[1] - (death + 3) * s - caught,
    3 * sum(i) + onset - (death + 24.2) * y[10],
    24 * shares * y[10] - (death + 3) * i,
    sum(caught) - death * y[19] - onset
  ))
}

start <- c(at_home, shares * 24 * at_home / (death + 3), 25, rep(0, 9))
for (rtol in 10^-seq(5, 11, 0.5)) {
  least <- Inf
  for (round in 1:4) {
    began <- Sys.time()
    run <- dede(start, 0:150, slopes, NULL, rtol = rtol, atol = 1e-10)
    least <- min(least, as.numeric(Sys.time() - began, units = "secs"))
  }
  cat(rtol, least, sprintf("%.15g", log10(rowSums(run[, 11:20]) + 1)), "\n")
}
