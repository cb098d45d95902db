"""Where an instrument is wired and how bytes reach it. The libraries are imported on first use."""
