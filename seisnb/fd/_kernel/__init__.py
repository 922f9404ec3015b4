"""All the compiled code. An edit to any file here compiles the sweep anew."""
