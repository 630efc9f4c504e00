"""The linear objective that every price mechanism comes down to."""

from dataclasses import dataclass

from h2hub.accounts import production_cost


@dataclass(frozen=True)
class Weights:
    """Minimise this sum, and among equally good schedules the production cost."""

    production: float
    gas_sales: float
    """Taken off."""
    services: float = 1.0
    """Demand response and the carbon credit, less the pipeline fee; taken off."""
    per_kg_blended: float = 0.0

    def of(self, year: dict[str, float]) -> float:
        services = (
            year["demand_response_payment"]
            - year["demand_response_clawback"]
            + year["carbon_credit"]
            - year["pipeline_fee"]
        )
        return (
            self.production * production_cost(year)
            - self.gas_sales * year["gas_sales"]
            - self.services * services
            + self.per_kg_blended * year["blended_kg"]
        )
