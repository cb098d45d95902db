"""Daniel 3812 and 3814 ultrasonic liquid meters, by МП 0819-14-2018."""
