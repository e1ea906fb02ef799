designation.window_days:
  description: The latest days with any test that are counted.
  unit: trading days
  section: 39.7.3
  value: 60
  status: tariff
  minimum: 1
  maximum: 3650

designation.min_binding_hours:
  description: Hours of congestion from which the tests decide.
  unit: hours
  section: 39.7.3
  value: 10
  status: tariff
  minimum: 1

designation.min_competitive_share:
  description: Share of binding hours in which a competitive constraint passed.
  unit: share
  section: 39.7.3
  value: 0.75
  status: tariff
  maximum: 1

designation.needs_full_window:
  description: 'With fewer days than the window, data is insufficient: the paths are competitive and the
    others are not.'
  unit: switch
  section: 39.7.3
  value: true
  status: assumed

designation.path_15_id:
  description: Counts as Path 15, besides the ids marked in constraints.
  unit: constraint id
  section: 39.7.3.3
  value: PATH15_BG
  status: public

designation.path_26_id:
  description: Counts as Path 26, besides the ids marked in constraints.
  unit: constraint id
  section: 39.7.3.3
  value: PATH26_BG
  status: public
