"""The engine's results and reason codes as plain text, for the page, a report or a command."""
