# Chunks that both notebooks use. An empty chunk with the same label runs the code below it.

## ---- load-data
source("R/normalise.R")
raw <- as.matrix(read.csv("data/expression.csv", row.names = "gene"))

## ---- plot-helper
plot_samples <- function(values, title, limits = range(values)) {
  colours <- c("#0072B2", "#E69F00", "#009E73")
  par(mar = c(4, 4, 3, 1), las = 1, bty = "l")
  matplot(
    apply(values, 2, sort),
    type = "o", lty = 1, lwd = 2, pch = 15:17, cex = 1.3, col = colours,
    main = title, xlab = "Rank", ylab = "Expression", ylim = limits, xaxt = "n"
  )
  axis(1, at = seq_len(nrow(values)))
  legend("topleft", colnames(values), col = colours, pch = 15:17, lwd = 2, bty = "n", inset = 0.03)
}
