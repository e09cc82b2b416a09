"""The statmech command."""
