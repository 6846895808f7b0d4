## ---- one ----
a <- 1

## @knitr two
b <- 2
