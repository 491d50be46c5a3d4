"""An early warning from one filing, and the range of capital that a small bank may lose."""
