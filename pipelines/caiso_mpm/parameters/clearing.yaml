clearing.transmission_penalty:
  description: A transmission constraint is relaxed when redispatch to relieve it would cost more than this.
  unit: $/MWh
  section: 27.4.3.1
  value: 5000.0
  status: tariff
  minimum: 1

clearing.ruc_transmission_penalty:
  description: In RUC, a transmission constraint is relaxed when capacity to relieve it would cost more than this.
  unit: $/MWh
  section: 27.4.3.1
  value: 1250.0
  status: tariff
  minimum: 1

clearing.balance_penalty:
  description: The cost at which fixed demand is cut. It is so high that this happens only when nothing else balances power.
  unit: $/MWh
  section: 27.4.3.3, 27.4.3.4
  value: 100000.0
  status: assumed
  minimum: 1

clearing.self_schedule_penalty:
  description: The cost at which a Self-Schedule to generate is cut. It is beyond the bid floor, so that bids give way first. The tariff leaves the value to the Business Practice Manuals.
  unit: $/MWh
  section: 27.4.3, 27.4.3.1
  value: 1000.0
  status: assumed
  minimum: 1

clearing.charging_schedule_penalty:
  description: The cost at which a Self-Schedule to charge or pump is cut. It is above the energy bid cap, so that bids give way first. The tariff leaves the value to the Business Practice Manuals.
  unit: $/MWh
  section: 27.4.3, 27.4.3.1
  value: 2100.0
  status: assumed
  minimum: 1

clearing.protected_schedule_multiple:
  description: Transmission rights add this many times the transmission penalty to the cost of cutting a Self-Schedule, so a constraint is relaxed first. The tariff says only that it is higher.
  unit: ratio
  section: 27.4.3.5
  value: 10.0
  status: assumed
  minimum: 1

clearing.reserve_penalty:
  description: The cost at which an Ancillary Service requirement is relaxed. It is above any bid with its forgone energy, and below the transmission penalty.
  unit: $/MW
  section: 27.1.2.3
  value: 2500.0
  status: assumed
  minimum: 1

clearing.reserve_ramp_minutes:
  description: A resource's Ancillary Service awards in each direction must be within this much ramping. One that starts in this time holds Non-Spinning Reserve off line.
  unit: minutes
  section: 27.1.2.1
  value: 10.0
  status: assumed
  minimum: 1
  maximum: 60

clearing.storage_start_share:
  description: The share of its energy with which a battery begins and ends each day.
  unit: share
  section: 27.4.1
  value: 0.5
  status: assumed
  maximum: 1

clearing.day_ahead_delivery_minutes:
  description: A battery holds the energy, or the room, to deliver its Ancillary Service awards for this long in the day-ahead market.
  unit: minutes
  section: 27.1.2.1
  value: 60.0
  status: assumed
  maximum: 1440

clearing.real_time_delivery_minutes:
  description: A battery holds the energy, or the room, to deliver its Ancillary Service awards for this long in real time.
  unit: minutes
  section: 27.1.2.1
  value: 30.0
  status: assumed
  maximum: 1440

clearing.day_ahead_results_hour:
  description: The hour of the day before, in Pacific time, from which a start that the day-ahead market orders can begin.
  unit: hours
  section: 27.4.1
  value: 13.0
  status: assumed
  maximum: 24

clearing.look_ahead_intervals:
  description: The five-minute intervals that RTD optimises together, of which it keeps the first.
  unit: intervals
  section: 27.4.2
  value: 13
  status: tariff
  minimum: 1
  maximum: 300

clearing.stuc_hours:
  description: The whole hours that STUC optimises, after the last fifteen minutes of the hour in which it runs.
  unit: hours
  section: 27.4.1
  value: 4
  status: tariff
  minimum: 1
  maximum: 25

clearing.stuc_start_hours:
  description: STUC starts only a resource whose start-up time and minimum up time total no more than this. The tariff says so of a Constrained Output Generator, and we apply it to all.
  unit: hours
  section: 27.7.5
  value: 5.0
  status: assumed

clearing.losses:
  description: Dispatch for transmission losses and price them, from each branch's resistance_pu. The tariff does; the published costs of test networks do not.
  unit: switch
  section: 27.1.1.2
  value: false
  status: assumed

clearing.applies_threshold:
  description: Count a shift factor below path_test.min_shift_factor as 0, in dispatch and in prices. The tariff does; the published costs of test networks do not.
  unit: switch
  section: 27.4.3.6
  value: false
  status: assumed

clearing.gap:
  description: The search for a commitment stops once none can be cheaper by more than this share of the cost.
  unit: share
  section: 27.4.1
  value: 0.001
  status: assumed
  maximum: 1

clearing.max_nodes:
  description: A search also stops after this many nodes. A count, unlike a time limit, lets a run repeat.
  unit: nodes
  section: 27.4.1
  value: 2000
  status: assumed
  minimum: 1
  maximum: 1000000000

clearing.real_time_exact_choices:
  description: A run of STUC or RTUC with no more than this many choices is solved exactly, whatever the gap. It is lower than for the day-ahead market, since a day has 120 such runs.
  unit: choices
  section: 27.4.1
  value: 100
  status: assumed
  maximum: 1000000000

clearing.exact_choices:
  description: A market with no more than this many choices, such as one unit being on in one hour, is solved exactly, whatever the gap. In a larger one, this many are searched again at a time.
  unit: choices
  section: 27.4.1
  value: 600
  status: assumed
  maximum: 1000000000
