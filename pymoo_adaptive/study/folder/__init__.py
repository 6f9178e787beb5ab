"""Store a study's runs, and decide which of them still hold."""
