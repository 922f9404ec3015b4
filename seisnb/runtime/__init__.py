"""Private services that every layer may use: compilation, machine limits and progress."""
