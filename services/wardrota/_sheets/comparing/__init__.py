"""Step 4: what the sheet would change of the ward's record, and applying that whole or not at all."""
