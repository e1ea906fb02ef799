gas_index.vendors:
  description: The publications whose gas prices are averaged.
  unit: vendors
  section: 39.7.1.1.1.3
  value: [NGI, SNL, PLATTS, ICE]
  status: tariff
  choices: [NGI, SNL, PLATTS, ICE]

gas_index.min_vendors:
  description: How many must publish for a hub to have an index that day.
  unit: vendors
  section: 39.7.1.1.1.3
  value: 2
  status: tariff
  minimum: 1
  maximum: 4

gas_index.posted_lead_days:
  description: A posted gas price counts as published this long before its trading day.
  unit: days
  section: 39.7.1.1.1.3
  value: 2
  status: assumed
  changes:
    2021-02-16: {value: 1, status: assumed}
  maximum: 7

ghg_index.method:
  description: same_day averages the quotes of one day (2013 text); latest_of_each averages each vendor's
    latest quote (2020 text).
  unit: edition
  section: 39.7.1.1.1.4
  value: same_day
  status: tariff
  changes:
    2019-04-01: {value: latest_of_each, status: assumed}
  choices: [same_day, latest_of_each]

ghg_index.same_day_vendors:
  description: The publications of the same_day method.
  unit: vendors
  section: 39.7.1.1.1.4
  value: [ICE, CME, ARGUS]
  status: tariff
  choices: [ICE, CME, ARGUS]

ghg_index.min_vendors:
  description: How many must publish on one day under the same_day method.
  unit: vendors
  section: 39.7.1.1.1.4
  value: 2
  status: tariff
  minimum: 1
  maximum: 3

ghg_index.latest_of_each_vendors:
  description: The vendors of the latest_of_each method. Each must have a quote.
  unit: vendors
  section: 39.7.1.1.1.4
  value: [ICE, ARGUS]
  status: tariff
  choices: [ICE, CME, ARGUS]

ghg_index.posted_lead_days:
  description: A posted allowance price counts as published this long before its trading day.
  unit: days
  section: 39.7.1.1.1.4
  value: 1
  status: tariff
  maximum: 7

price_index.stale_after_days:
  description: Warn of a price that is more than this older than the calculation day, even if no Business
    Day has passed.
  unit: days
  section: 39.7.1.1.1.3
  value: 5
  status: assumed
  maximum: 3650

price_index.jump_factor:
  description: Warn of a gas, allowance or power price that is this many times above or below the one
    before it.
  unit: factor
  section: 39.7.1.1.1.3
  value: 5
  status: assumed
  minimum: 1.1
  maximum: 1000000

price_index.jump_warning_days:
  description: For this long after a jump, also warn of each price that has not come back.
  unit: days
  section: 39.7.1.1.1.3
  value: 7
  status: assumed
  maximum: 3650
