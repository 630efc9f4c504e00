include: "sizing.smk"
include: "checks.smk"
include: "pricing.smk"
include: "markets.smk"
