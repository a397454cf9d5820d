"""Tells people what was published. Of a ward's facts, it reads only names, contacts, requests and settings."""
