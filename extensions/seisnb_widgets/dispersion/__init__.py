"""The dispersion picker."""
