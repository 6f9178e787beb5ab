"""Turn a study's runs into figures, tests, tables and plots."""
