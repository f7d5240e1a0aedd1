"""The live scan of a sphere, a cylinder or a turntable."""
