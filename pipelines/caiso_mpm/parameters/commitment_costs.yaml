commitment_cost.start_up_gmc_share:
  description: The output on which a start pays the Grid Management Charge, over its start-up time.
  unit: share of PMin
  section: 39.6.1.6.4
  value: 0.5
  status: assumed
  maximum: 1

commitment_cost.auxiliary_power_multiple:
  description: Auxiliary power costs this many times the gas price, for a resource without its own price.
  unit: MMBtu/MWh
  section: '30.4'
  value: 10.0
  status: assumed
  maximum: 100

commitment_bid_cap.applies:
  description: A proxy-cost resource may bid start-up and minimum load up to a daily cap. The rule is from
    memory, since we hold no text of it.
  unit: switch
  section: '30.7.9, 30.7.10'
  value: false
  status: tariff
  changes:
    2014-12-31: {value: true, status: assumed}

commitment_bid_cap.multiplier:
  description: That cap, as a multiple of the Proxy Cost. Any opportunity cost is added to it.
  unit: ratio
  section: '30.7.9, 30.7.10'
  value: 1.25
  status: assumed
  minimum: 1
  maximum: 10

registered_cost.cap_multiplier:
  description: The cap on a registered value, as a multiple of the Projected Proxy Cost.
  unit: ratio
  section: 39.6.1.6
  value: 1.5
  status: tariff
  minimum: 1
  maximum: 10

registered_cost.gas_days:
  description: Futures and basis are averaged over this many first days of the month before.
  unit: days
  section: 39.6.1.6.1
  value: 21
  status: tariff
  minimum: 1
  maximum: 21

registered_cost.ghg_days:
  description: Allowance prices are averaged over this many first days of the month before.
  unit: days
  section: 39.6.1.6.2
  value: 20
  status: tariff
  minimum: 1
  maximum: 21
