"""Exercises that check themselves, and notebooks as they are handed out and returned."""
