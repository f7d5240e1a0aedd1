"""What the kinds that turn about the antenna share: spheres, cylinders and turntables."""
