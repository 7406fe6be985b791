"""What a report says of its study: the design, the inputs, and how to repeat it."""
