"""Problems that list each nurse's patterns: what the default engine and the thesis's GA share."""
