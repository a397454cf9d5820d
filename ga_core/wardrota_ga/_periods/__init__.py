"""Problems of any shifts over any period: their rules, and the GA that searches their graphs."""
