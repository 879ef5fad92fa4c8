# Writes the invented files in this folder: Rscript make.R. The tests themselves need no R.
m <- matrix(c(0.1, 0.25, 1.5, 2), 2, dimnames = list(2020:2021, 3:4))
f <- function(x) x
fit <- lm(m[, 1] ~ 1)
save(f, fit, m, file = "all.RData")
lazy <- (function(x) environment())(stop())
bytes <- c(a = as.raw(1), b = as.raw(2))
base_function <- identity
save(lazy, bytes, base_function, m, file = "odd.RData")
saveRDS(t(m), "t.rds", version = 2)
write.table(m, "m.txt")
write.csv2(m, "m.csv")
write.csv(data.frame(m), "x.csv")
colnames(m) <- c("3", "+gp")
write.csv(data.frame(m), "gp.csv")

saveRDS(data.frame(
  age = 1:3, area = factor(c("Troms\u00f8", NA, "a")), id = as.character(7:9),
  seen = c(TRUE, NA, FALSE), day = as.Date("2020-05-01")
)[3:1, ], "kinds.rds")

d <- data.frame(age = factor(c(10, 2, 3)), falling = 3:1, real = seq(1, -1), sorted = sort(c(3, 1, 2)))
d$strings <- as.character(c(1.5, NA, 3))
d$whole <- as.character(c(4L, NA, 6L))
d$period <- factor(c(10, 9, NA), levels = c(10, 9, 8))
d$scaled <- scale(c(1, 2, 3))
d$means <- tapply(c(4, 5, 6), 1:3, mean)
d$counts <- cbind(a = 1:3, b = 4:6)
d$bare <- matrix(1:6, 3)
d$inner <- data.frame(p = 7:9)
d$wrapped <- I(c(0.5, 1.5, 2.5))
d$lists <- list(1, 2:3, "a")
d$complex <- 1i
d$summer <- as.POSIXct("2020-07-01 00:30", tz = "Europe/Oslo")
d$west <- as.POSIXct("2020-12-31 23:00", tz = "America/St_Johns")
d$local <- .POSIXct(0)
saveRDS(d, "columns.rds")

saveRDS(ts(cbind(hare = c(30, 47), lynx = c(4, 6)), start = 1900), "series.rds")
saveRDS(ts(c(4, 6), start = 1900), "one-series.rds")
saveRDS(cbind(year = 1900:1901, lynx = c(4, 6)), "no-row-names.rds")
