"""What Forebay is timed against: Egret, PyPSA and a textbook model."""
