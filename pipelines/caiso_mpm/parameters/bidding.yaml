bid_limit.energy_cap:
  description: The highest energy bid; from 2021-03-20, the hard cap.
  unit: $/MWh
  section: 39.6.1.1
  value: 1000.0
  status: tariff
  changes:
    2021-03-20: {value: 2000.0, status: public}

bid_limit.energy_soft_cap:
  description: The highest energy bid that needs no evidence of cost. It is the cap until 2021-03-20.
  unit: $/MWh
  section: 39.6.1.1
  value: 1000.0
  status: tariff
  changes:
    2021-03-20: {value: 1000.0, status: public}

bid_limit.energy_floor:
  description: The lowest energy bid.
  unit: $/MWh
  section: 39.6.1.4
  value: -30.0
  status: tariff
  changes:
    2014-05-01: {value: -150.0, status: assumed}
  minimum: -100000
  maximum: 0

bid_limit.energy_floor_is_hard:
  description: A bid below the floor is invalid. Otherwise it sets no LMP, and is paid on evidence of cost.
  unit: switch
  section: 39.6.1.4
  value: false
  status: tariff
  changes:
    2014-05-01: {value: true, status: assumed}

bid_limit.justification_days:
  description: The days after the month of its submission in which a bid below the floor can be justified.
  unit: days
  section: 39.6.1.4
  value: 7
  status: tariff

bid_limit.rounding_mw:
  description: A bid that passes a limit by no more than this is held to the limit, and stands.
  unit: MW
  section: 30.7.3.1
  value: 0.005
  status: assumed
  maximum: 1

bid_limit.energy_segments:
  description: The most segments of an energy bid curve.
  unit: segments
  section: 30.7.3.1
  value: 10
  status: assumed
  minimum: 1

bid_limit.ancillary_cap:
  description: The highest Ancillary Service bid.
  unit: $/MW
  section: 39.6.1.3
  value: 250.0
  status: tariff

bid_limit.ancillary_floor:
  description: The lowest Ancillary Service bid.
  unit: $/MW
  section: 39.6.1.5
  value: 0.0
  status: tariff
  minimum: -100000

bid_limit.mileage_cap:
  description: The highest mileage bid.
  unit: $/MW
  section: 39.6.1.3.1
  value: 50.0
  status: tariff

bid_limit.mileage_floor:
  description: The lowest mileage bid.
  unit: $/MW
  section: 39.6.1.5.1
  value: 0.0
  status: tariff
  minimum: -100000

bid_limit.ruc_cap:
  description: The highest RUC Availability Bid.
  unit: $/MW
  section: 39.6.1.2
  value: 250.0
  status: tariff

bid_limit.ruc_floor:
  description: The lowest RUC Availability Bid.
  unit: $/MW
  section: 39.6.1.5
  value: 0.0
  status: tariff
  minimum: -100000

bid_limit.fast_start_minutes:
  description: A Fast Start Unit starts within this time, and may self-provide Spinning Reserve unscheduled.
  unit: minutes
  section: 30.5.2.6
  value: 120
  status: assumed

bid_limit.demand_segments:
  description: The most segments of a demand bid curve. Virtual bids are held to it too.
  unit: segments
  section: 30.5.3.1
  value: 10
  status: tariff
  minimum: 1

bid_limit.ramp_segments:
  description: The most segments of an Operational Ramp Rate.
  unit: segments
  section: 30.7.7
  value: 4
  status: tariff
  minimum: 1

bid_limit.ramp_ratio:
  description: How many times faster or slower than its neighbour a segment of a ramp rate may be.
  unit: ratio
  section: 30.7.7(h)
  value: 10.0
  status: tariff
  minimum: 1

bid_window.dam_opens_days:
  description: Day-ahead bids are taken from this long before the trading day begins.
  unit: days
  section: 30.5.1(a)
  value: 7
  status: tariff

bid_window.dam_closes_hour:
  description: Day-ahead bids are taken until this time on the day before, Pacific time.
  unit: hour of the day
  section: 30.5.1(a)
  value: 10
  status: tariff
  maximum: 23

bid_window.rtm_opens_hour:
  description: Real-time bids are taken from this time on the day before, Pacific time.
  unit: hour of the day
  section: 30.5.1(a)
  value: 13
  status: tariff
  maximum: 23

bid_window.rtm_closes_minutes:
  description: Real-time bids are taken until this long before their hour.
  unit: minutes
  section: 30.5.1(a)
  value: 75
  status: tariff

constrained_output.range:
  description: A unit elects to be a Constrained Output Generator by registering PMin this far below PMax.
  unit: MW
  section: 27.7.1
  value: 0.01
  status: tariff

generated_bid.includes_cpm:
  description: CPM capacity must be bid as Resource Adequacy capacity must.
  unit: switch
  section: 40.6.8
  value: true
  status: assumed

generated_bid.exempt_technologies:
  description: The technologies that are taken to be of an exempt type without a row in bid_exemptions.
  unit: list
  section: 40.6.8(e)
  value: [solar, wind, hydro, storage, hybrid, demand_response, participating_load]
  status: assumed
  choices: [solar, nuclear, coal, wind, hydro, combined_cycle, steam, geothermal, landfill_gas,
    combustion_turbine, reciprocating_engine, biomass, storage, hybrid, demand_response,
    participating_load, import, other]

generated_bid.short_start_minutes:
  description: The longest start-up of a Short Start Unit, which must bid in real time without a day-ahead schedule.
  unit: minutes
  section: 40.6.8(c)
  value: 120
  status: assumed

generated_bid.assessment_first_hour_ending:
  description: The first availability assessment hour of a Business Day. Imports get a bid only in those hours.
  unit: hour ending
  section: 40.6.8(f)
  value: 17
  status: assumed
  minimum: 1
  maximum: 24

generated_bid.assessment_last_hour_ending:
  description: The last availability assessment hour.
  unit: hour ending
  section: 40.6.8(f)
  value: 21
  status: assumed
  minimum: 1
  maximum: 24

generated_bid.ancillary_price:
  description: The price of a Generated Bid for an Ancillary Service.
  unit: $/MW
  section: 40.6.8(d)
  value: 0.0
  status: tariff
