# List only what differs from the defaults. README.md beside this file has every key,
# and examples/ has whole cases.
name: default
