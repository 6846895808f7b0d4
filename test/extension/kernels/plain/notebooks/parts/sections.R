## ---- first
a <- 1
a

## @knitr second
a + 1
