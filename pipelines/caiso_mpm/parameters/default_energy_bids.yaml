ranking.default:
  description: The ranking of a resource that has given none.
  unit: options
  section: 39.7.1
  value: [variable_cost, negotiated, lmp]
  status: tariff
  choices: [variable_cost, negotiated, lmp]

ranking.hybrid_default:
  description: The ranking of a hybrid that has given neither a ranking nor operating points.
  unit: options
  section: 39.7.1
  value: [negotiated, storage, lmp]
  status: assumed
  choices: [variable_cost, negotiated, lmp, storage]

ranking.last_resort:
  description: Tried in this order after the ranking and a temporary bid, unless already ranked.
  unit: options
  section: 39.7.1.5
  value: [variable_cost, negotiated, lmp]
  status: assumed
  choices: [variable_cost, negotiated, lmp]

ranking.status_change_days:
  description: After a change of status, only the Variable Cost, Negotiated and temporary bids are open
    for this long.
  unit: days
  section: 39.7.1
  value: 90
  status: tariff
  maximum: 3650

rmr.is_cost_only:
  description: An RMR resource has only the Variable Cost, Negotiated and temporary bids, its own multiplier
    and no Bid Adder (2020 text).
  unit: switch
  section: 39.7.1.6
  value: false
  status: tariff
  changes:
    2019-09-28: {value: true, status: assumed}

rmr.default_ranking:
  description: The ranking of an RMR unit that has given none, until rmr.is_cost_only holds (2013 text).
  unit: options
  section: 39.7.1.6
  value: [variable_cost, lmp, negotiated]
  status: tariff
  choices: [variable_cost, negotiated, lmp]

rmr.multiplier:
  description: Takes the place of variable_cost.multiplier while rmr.is_cost_only holds.
  unit: ratio
  section: 39.7.1.6
  value: 1.0
  status: tariff
  maximum: 10

variable_cost.multiplier:
  description: Applied to fuel, GHG, GMC and VOM.
  unit: ratio
  section: 39.7.1.1
  value: 1.1
  status: tariff
  maximum: 10

variable_cost.max_points:
  description: Most operating points in a curve.
  unit: points
  section: 39.7.1.1.1
  value: 11
  status: tariff
  minimum: 2
  maximum: 100

heat_rate.lowest:
  description: Warn of an average heat rate below this, at any operating point.
  unit: Btu/kWh
  section: 39.7.1.1.1
  value: 5000
  status: assumed
  maximum: 1000000

heat_rate.highest:
  description: Warn of an average heat rate above this at full load.
  unit: Btu/kWh
  section: 39.7.1.1.1
  value: 25000
  status: assumed
  maximum: 1000000

heat_rate.highest_combined_cycle:
  description: Warn of a combined cycle's average heat rate above this at full load.
  unit: Btu/kWh
  section: 39.7.1.1.1
  value: 15000
  status: assumed
  maximum: 1000000

variable_cost.limit_below_share:
  description: Below this level an incremental rate is limited to the larger of its two average rates.
  unit: share of PMax
  section: 39.7.1.1.1
  value: 0.8
  status: tariff
  maximum: 1

variable_cost.limit_judged_at:
  description: Which end of a segment that straddles that level decides whether it is limited.
  unit: choice
  section: 39.7.1.1.1
  value: start
  status: assumed
  choices: [start, end]

variable_cost.ghg_rate:
  description: Emission rate of natural gas, for a unit without its own.
  unit: tonnes/MMBtu
  section: 39.7.1.1.1.1(b)
  value: 0.053165
  status: public
  maximum: 1

variable_cost.other_fuels_get_vom:
  description: Units that do not burn gas get their technology's VOM too.
  unit: switch
  section: 39.7.1.1
  value: true
  status: assumed

vom.solar:
  description: 'Default variable O&M: solar.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 0.0
  status: tariff
  verified_until: 2021-12-31
  instead: &own_vom Put the value from your Master File in the vom_usd_per_mwh column of resources

vom.nuclear:
  description: 'Default variable O&M: nuclear.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 1.0
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.coal:
  description: 'Default variable O&M: coal.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 2.0
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.wind:
  description: 'Default variable O&M: wind.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 2.0
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.hydro:
  description: 'Default variable O&M: hydro.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 2.5
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.combined_cycle:
  description: 'Default variable O&M: combined cycle.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 2.8
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.steam:
  description: 'Default variable O&M: steam.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 2.8
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.geothermal:
  description: 'Default variable O&M: geothermal.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 3.0
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.landfill_gas:
  description: 'Default variable O&M: landfill gas.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 4.0
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.combustion_turbine:
  description: 'Default variable O&M: combustion turbine.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 4.8
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.reciprocating_engine:
  description: 'Default variable O&M: reciprocating engine.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 4.8
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.biomass:
  description: 'Default variable O&M: biomass.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 5.0
  status: tariff
  verified_until: 2021-12-31
  instead: *own_vom

vom.hybrid:
  description: 'Default variable O&M: a hybrid, which the tariff does not list. It is that of solar.'
  unit: $/MWh
  section: 39.7.1.1.2
  value: 0.0
  status: assumed

lmp_option.window_days:
  description: Length of the window.
  unit: days
  section: 39.7.1.2
  value: 90
  status: tariff
  minimum: 1
  maximum: 366

lmp_option.final_after_days:
  description: Prices are final this long before the calculation day; the window ends no later.
  unit: days
  section: 39.7.1.2
  value: 7
  status: assumed
  minimum: 1
  maximum: 366

lmp_option.stale_after_days:
  description: Warn if the window ends more than this long before the calculation day.
  unit: days
  section: 39.7.1.2
  value: 14
  status: assumed
  maximum: 3650

lmp_option.lowest_share:
  description: The lowest LMPs that are averaged. Their number is rounded up.
  unit: share
  section: 39.7.1.2
  value: 0.25
  status: tariff
  minimum: 0.01
  maximum: 1

lmp_option.min_observations.dam_on_peak:
  description: 'Feasibility test: dispatched intervals that a segment needs, DAM on-peak.'
  unit: intervals
  section: 39.7.1.2
  value: 29
  status: assumed
  minimum: 1

lmp_option.min_observations.dam_off_peak:
  description: 'Feasibility test: dispatched intervals that a segment needs, DAM off-peak.'
  unit: intervals
  section: 39.7.1.2
  value: 15
  status: assumed
  minimum: 1

lmp_option.min_observations.rtm_on_peak:
  description: 'Feasibility test: dispatched intervals that a segment needs, RTM on-peak.'
  unit: intervals
  section: 39.7.1.2
  value: 173
  status: assumed
  minimum: 1

lmp_option.min_observations.rtm_off_peak:
  description: 'Feasibility test: dispatched intervals that a segment needs, RTM off-peak.'
  unit: intervals
  section: 39.7.1.2
  value: 87
  status: assumed
  minimum: 1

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

storage.is_available:
  description: The storage option exists. It was added after the latest text that the rules follow, so its
    whole method is assumed.
  unit: switch
  section: 39.7.1
  value: false
  status: tariff
  changes:
    2021-11-01: {value: true, status: assumed}

storage.multiplier:
  description: Applied to the larger of a battery's cost and its opportunity cost.
  unit: ratio
  section: 39.7.1
  value: 1.1
  status: assumed
  maximum: 10

storage.small_part_hours:
  description: A battery draws a warning where rounding up at most this part of an hour moves its bid.
  unit: hours
  section: 39.7.1
  value: 0.1
  status: assumed
  maximum: 1

storage.dam_has_opportunity_cost:
  description: A battery's day-ahead bid includes the opportunity cost, as its real-time bid always does.
  unit: switch
  section: 39.7.1
  value: false
  status: assumed
  changes:
    2023-06-01: {value: true, status: assumed}

deb_cap.applies:
  description: A Default Energy Bid of any option is cut to deb_cap.price.
  unit: switch
  section: 39.7.1
  value: false
  status: tariff
  changes:
    2021-03-20: {value: true, status: assumed}

deb_cap.price:
  description: The highest Default Energy Bid, while deb_cap.applies holds.
  unit: $/MWh
  section: 39.7.1
  value: 1000.0
  status: assumed
  changes:
    2024-08-01: {value: 2000.0, status: assumed}

reference_level_change.is_available:
  description: A supplier may ask for a reference level change. The rule is from memory, since we hold no
    text of it.
  unit: switch
  section: '30.11'
  value: false
  status: tariff
  changes:
    2021-02-16: {value: true, status: assumed}

reference_level_change.gas_margin:
  description: A request is accepted automatically up to the level that results when the commodity part of
    the gas index is raised by this much.
  unit: share
  section: '30.11'
  value: 0.1
  status: assumed
  maximum: 10

reference_level_change.gas_margin_without_index:
  description: Takes its place on a day for which no new index was published.
  unit: share
  section: '30.11'
  value: 0.25
  status: assumed
  maximum: 10
