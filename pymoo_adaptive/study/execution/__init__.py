"""Make a study's runs, in this process or on workers."""
