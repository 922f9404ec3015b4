"""The search for an explosion's site among trial sites."""
