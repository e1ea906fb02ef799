ferc_filing.due_days:
  description: The filing is due this long after the month's end.
  unit: days
  section: 39.7.1.3.2
  value: 7
  status: tariff
  maximum: 365

ferc_filing.includes_opportunity_costs:
  description: Opportunity Costs are filed too (2020 text).
  unit: switch
  section: 39.7.1.3.2.2
  value: false
  status: tariff
  changes:
    2019-04-01: {value: true, status: assumed}

proposal.response_business_days:
  description: The ISO responds to a proposed Default Energy Bid within this time.
  unit: Business Days
  section: 39.7.1.3.1
  value: 10
  status: tariff
  maximum: 365

proposal.negotiation_days:
  description: Negotiations end this long after the proposal.
  unit: days
  section: 39.7.1.3.1
  value: 60
  status: tariff
  maximum: 365

proposal.effective_business_days:
  description: An agreed bid takes effect within this time. The 2020 text has the later value, but not its date.
  unit: Business Days
  section: 39.7.1.3.1
  value: 3
  status: tariff
  changes:
    2019-04-01: {value: 11, status: assumed}
  maximum: 365

proposal.warning_days:
  description: A warning is given from this long before a proposal's next deadline. The text sets no such time.
  unit: days
  section: 39.7.1.3.1
  value: 5
  status: assumed
  maximum: 365
