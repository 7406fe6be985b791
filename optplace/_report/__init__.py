"""What a result is, and how it is printed, drawn and saved. Nothing here knows a command."""
