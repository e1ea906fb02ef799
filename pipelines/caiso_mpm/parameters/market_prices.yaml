trading_hub.season_months:
  description: Length of a season, counted from January. The text refers to the CRR seasons.
  unit: months
  section: '27.3'
  value: 3
  status: assumed
  minimum: 1
  maximum: 12

price_check.tolerance:
  description: A price fails a check if it is further than this from what is expected.
  unit: $/MWh
  section: 27.1.1
  value: 0.01
  status: assumed

price_check.loss_factor_tolerance:
  description: What a loss factor may be off by as well, for having been rounded.
  unit: share
  section: 27.1.1.2
  value: 0.00005
  status: assumed
  maximum: 1

price_check.shift_factor_tolerance:
  description: What a shift factor may be off by as well, for having been rounded.
  unit: share
  section: 27.1.1.3
  value: 0.00005
  status: assumed
  maximum: 1

price_check.energy_is_system_wide:
  description: The whole system has one energy component. Otherwise each balancing area has its own.
  unit: switch
  section: 27.1.1.1
  value: true
  status: tariff
  changes:
    2026-05-01: {value: false, status: assumed}
