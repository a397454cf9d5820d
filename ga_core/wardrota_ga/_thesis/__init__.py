"""The GA of Aickelin (1996), chapters 2 to 5, with each of its strategies selectable."""
