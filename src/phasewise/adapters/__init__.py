"""What phasewise hands to `reliability` scripts, and the accelerations that it takes from them."""
