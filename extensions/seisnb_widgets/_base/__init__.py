"""What the widgets share: the canvas, controls, and stepping through records."""
