trade.aggregate_prefixes:
  description: A location whose name begins with one of these is a Trading Hub or Default LAP, as in OASIS, even if no table lists it.
  unit: list
  section: 28.1.6.4
  value: [TH_, DLAP_]
  status: public
