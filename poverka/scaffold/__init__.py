"""The starter laboratory: what it holds, and how it is written out and kept up to date."""
