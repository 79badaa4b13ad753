"""Run a study from its config to its reports. The command line and `drtsp.run` both call this."""
