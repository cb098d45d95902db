"""What a procedure is handed: instruments, settling, checks and the safe state."""
