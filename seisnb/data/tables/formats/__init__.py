"""The formats of seismology that hold events, picks or stations. `recognition` tells them apart."""
