"""What the procedures of the critical-nozzle rigs share. It is no procedure itself."""
