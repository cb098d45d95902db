"""How instruments talk: frames, replies, registers and addresses."""
