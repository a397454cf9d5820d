"""Users' text and event files, and the example ward."""
