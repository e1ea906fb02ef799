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
