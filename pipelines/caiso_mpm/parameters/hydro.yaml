hydro.is_available:
  description: The Hydro Default Energy Bid exists.
  unit: switch
  section: 39.7.1.7
  value: false
  status: tariff
  changes:
    2019-11-13: {value: true, status: assumed}

hydro.gas_turbine_heat_rate:
  description: EIA's average heat rate of a gas turbine. The first value is its figure for 2018, and the
    second that for 2024, from about when it was published.
  unit: Btu/kWh
  section: 39.7.1.7.1.1
  value: 11138.0
  status: public
  changes:
    2025-11-01: {value: 10999.0, status: assumed}
  minimum: 3000
  maximum: 100000

hydro.gas_floor_multiplier:
  description: Applied to the gas turbine's fuel cost.
  unit: ratio
  section: 39.7.1.7.1.1
  value: 1.1
  status: tariff
  maximum: 10

hydro.short_term_multiplier:
  description: Applied to the default hub's highest price through next month.
  unit: ratio
  section: 39.7.1.7.1.2
  value: 1.4
  status: tariff
  maximum: 10

hydro.long_term_multiplier:
  description: Applied to the weighted highest prices within the storage horizon.
  unit: ratio
  section: 39.7.1.7.1.3
  value: 1.1
  status: tariff
  maximum: 10
