net_buyer.window_months:
  description: Length of the window.
  unit: months
  section: 39.7.2.2(a)(vi)
  value: 12
  status: tariff
  minimum: 1
  maximum: 120
