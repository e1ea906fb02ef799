exceptional_dispatch.notice_days:
  description: Supplemental revenues must be chosen this long before the month.
  unit: days
  section: 39.10.3
  value: 7
  status: tariff
  maximum: 366

exceptional_dispatch.period_days:
  description: Length of the period over which revenues are added up and capped.
  unit: days
  section: 39.10.4
  value: 30
  status: tariff
  minimum: 1
  maximum: 366

exceptional_dispatch.cpm_price:
  description: The monthly CPM capacity price. The 2016 price stands in for earlier years.
  unit: $/kW-month
  section: 39.10.4
  value: 6.31
  status: assumed
  changes:
    2016-01-01: {value: 6.31, status: public}
    2024-06-01: {value: 7.34, status: public}
  maximum: 1000
