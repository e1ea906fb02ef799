trade.aggregate_prefixes:
  description: A location whose name begins with one of these is a Trading Hub or Default LAP, as in OASIS, even if no table lists it.
  unit: list
  section: 28.1.6.4
  value: [TH_, DLAP_]
  status: public

trade_period.dam_opens_days:
  description: Day-ahead trades of energy are taken from this long before the trading day begins.
  unit: days
  section: 28.1.3
  value: 7
  status: assumed
  maximum: 365

trade_period.dam_closes_hour:
  description: Day-ahead trades of energy are taken until this time on the day before, Pacific time.
  unit: hour of the day
  section: 28.1.3
  value: 11
  status: assumed
  maximum: 23

trade_period.rtm_opens_days:
  description: All other trades are taken from this long before the trading day begins.
  unit: days
  section: 28.1.3, 28.2.3, 28.3.3
  value: 1
  status: assumed
  maximum: 365

trade_period.rtm_closes_minutes:
  description: All other trades are taken until this long before their hour.
  unit: minutes
  section: 28.1.3, 28.2.3, 28.3.3
  value: 45
  status: assumed
  maximum: 1440
