cores: all
# Outputs are written whole or not at all, and h2hub holds its own lock, which a killed run releases.
rerun-incomplete: true
nolock: true
quiet: [rules, host]
