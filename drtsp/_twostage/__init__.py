"""The paper's theorems on any two-stage linear model. Its entry points are exported by `drtsp`."""
