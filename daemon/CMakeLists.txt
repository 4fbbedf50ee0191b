# mmod, the daemon.
