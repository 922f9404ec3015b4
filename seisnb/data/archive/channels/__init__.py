"""What each channel is: its position, angles and response, from any form of metadata."""
