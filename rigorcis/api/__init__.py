"""The functions that `rigorcis` exports, one module each. They take paths or objects, and plain numbers."""
