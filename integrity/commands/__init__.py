"""One module for each subcommand of `weldwatch`."""
