bid_adder.window_months:
  description: Length of the window.
  unit: months
  section: 39.8.1
  value: 12
  status: tariff
  minimum: 1
  maximum: 120

bid_adder.window_lag_months:
  description: The window ends with the month this far before the adder's.
  unit: months
  section: '39.8'
  value: 2
  status: assumed
  minimum: 2
  maximum: 12

bid_adder.min_mitigated_share:
  description: The Mitigation Frequency to exceed.
  unit: share
  section: 39.8.1
  value: 0.8
  status: tariff
  maximum: 1

bid_adder.min_run_hours:
  description: The run hours to exceed. The text pro-rates this test for new units without stating it.
  unit: hours
  section: 39.8.2
  value: 200
  status: assumed

bid_adder.default:
  description: The adder of a unit without its own value.
  unit: $/MWh
  section: 39.8.3
  value: 24.0
  status: tariff

bid_adder.partial_cpm_reduces:
  description: Partial CPM capacity reduces the adder as partial RA does.
  unit: switch
  section: 39.8.3
  value: true
  status: assumed
