"""The translations. Each language is one `.po` file in this folder."""
