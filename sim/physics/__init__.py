"""Physical parts that bench models are put together from."""
