conduct.min_margin:
  description: Capacity is in or out of the money if the LMP is more than this from its DEB.
  unit: $/MWh
  section: 39.3.1
  value: 5.0
  status: assumed

conduct.price_setting_tolerance:
  description: A dispatched bid has set the LMP if the two are no further apart than this.
  unit: $/MWh
  section: 39.3.1(2)
  value: 0.01
  status: assumed

conduct.min_energy:
  description: The energy in a day from which a resource is flagged.
  unit: MWh
  section: 39.3.1
  value: 10.0
  status: assumed

conduct.variable_technologies:
  description: Their output follows the weather, so only their bid prices are screened.
  unit: technologies
  section: 39.3.1
  value: [solar, wind, hybrid]
  status: assumed

conduct.energy_limited_technologies:
  description: They cannot run at will, so capacity that they do not offer is not flagged.
  unit: technologies
  section: 39.3.1(1)
  value: [hydro, storage, demand_response, participating_load, import]
  status: assumed

conduct.max_start_up_minutes:
  description: An off-line unit that takes longer to start is not screened in real time.
  unit: minutes
  section: 39.3.1
  value: 60
  status: assumed

conduct.shortfall_tolerance_mw:
  description: Output may be this far below its instruction, if that is more than the share of PMax.
  unit: MW
  section: 39.3.1(1)
  value: 5.0
  status: assumed

conduct.shortfall_tolerance_share:
  description: Output may be this share of PMax below its instruction.
  unit: share
  section: 39.3.1(1)
  value: 0.03
  status: assumed
  maximum: 1

conduct.min_shift_factor:
  description: The shift factor from which output counts as loading a constraint.
  unit: share
  section: 39.3.1(3)
  value: 0.02
  status: assumed
  maximum: 1

conduct.max_commitment_multiple:
  description: A commitment cost bid above this multiple of the proxy cost, plus any opportunity cost, is flagged.
  unit: multiple
  section: 39.3.1(4)
  value: 1.5
  status: assumed
  minimum: 1

conduct.max_crr_share:
  description: A group with more than this share of a constraint's CRR payments is flagged.
  unit: share
  section: '39.9'
  value: 0.5
  status: assumed
  maximum: 1

conduct.min_crr_groups:
  description: With CRRs of fewer groups than this, a home does not hold enough to measure shares.
  unit: groups
  section: '39.9'
  value: 3
  status: assumed

conduct.min_constraint_value:
  description: The CRR payments or virtual losses on a constraint from which a group is flagged.
  unit: $
  section: 39.9, 39.11.2
  value: 1000.0
  status: assumed

conduct.virtual_window_days:
  description: The days, ending with the trading day, over which virtual losses are counted.
  unit: days
  section: 39.11.2
  value: 7
  status: assumed
  minimum: 1
  maximum: 92

conduct.min_virtual_losing_days:
  description: The losing days in that window from which a group is flagged.
  unit: days
  section: 39.11.2
  value: 3
  status: assumed
  minimum: 1
  maximum: 92
