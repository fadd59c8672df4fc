"""From YAML to a validated experiment, with its sweeps expanded."""
