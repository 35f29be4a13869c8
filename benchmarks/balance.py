"""CPU time of the optimal balancing mechanism: three levers over 75 years, 225 variables.

    python benchmarks/balance.py

The target is under 20 s for each design. The yardstick is one central run of the same scenario, so
a Jacobian by separate runs would cost 226 of them.
"""

import sys
import time

from pensionlab.simulation import Scenario, balance, simulate

YEARS, TARGET = 75, 20.0
SCHEME = {
    "kind": "db",
    "contribution_rate": 0.26,
    "accrual": {"kind": "final_salary", "rate": 0.02, "years": 25},
}
DESIGNS = {
    "liquidity, buffer fund": {},
    "liquidity, no fund": {"fund": "none"},
    "liquidity, debt allowed": {"fund": "borrow"},
    "liquidity, symmetric": {"symmetric": True},
    "liquidity, log objective": {"objective": "log"},
    "sustainability, buffer fund": {"design": "sustainability"},
    "sustainability, no fund": {"design": "sustainability", "fund": "none"},
    "sustainability, symmetric": {"design": "sustainability", "symmetric": True},
}


def main() -> None:
    spain = Scenario.parse({"country": "ES", "schemes": {"state": SCHEME}})
    spain = spain.with_settings({"end_year": spain.start_year + YEARS - 1})
    balance(spain, years=2)  # Imports are not part of the time.
    start = time.process_time()
    simulate(spain)
    one_run = time.process_time() - start
    print(f"{'':30}{'CPU':>8}{'runs':>7}  feasible")
    missed = False
    for name, settings in DESIGNS.items():
        start = time.process_time()
        plan = balance(spain, **settings)
        seconds = time.process_time() - start
        missed |= seconds >= TARGET or not plan.feasible
        print(f"{name:30}{seconds:7.1f}s{seconds / one_run:7.0f}  {plan.feasible}", flush=True)
    if missed:
        sys.exit(f"A design took {TARGET:g} s or more, or found no feasible plan.")


if __name__ == "__main__":
    main()
