"""Each view described once, as layers over named arrays: for the player, and for Plotly stills."""
