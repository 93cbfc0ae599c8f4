"""The Dash side of Niche Dash: the application, its pages, controls and routes."""
