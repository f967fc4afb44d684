"""Finding plugins, and managing those of one run."""
