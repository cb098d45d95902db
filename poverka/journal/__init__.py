"""The journal: its events, their playback, and the record that is made from them."""
