opportunity_cost.is_available:
  description: Opportunity cost adders exist, from the month after the section took effect.
  unit: switch
  section: 30.4.1.1.6.1.2
  value: false
  status: tariff
  changes:
    2019-05-01: {value: true, status: assumed}

opportunity_cost.contracts_qualify:
  description: A contractual limitation can make a resource use-limited.
  unit: switch
  section: 30.4.1.1.6.1.1
  value: true
  status: tariff
  changes:
    2022-04-01: {value: false, status: tariff}

opportunity_cost.annual_is_advisory:
  description: An adder whose only limit is annual is published, but enters no bid or cost.
  unit: switch
  section: 30.4.1.1.6.2.1
  value: true
  status: tariff

opportunity_cost.usable_share:
  description: The share of a remaining limit that is scheduled. The rest is the margin.
  unit: share
  section: 30.4.1.1.6.2.2
  value: 0.9
  status: assumed
  maximum: 1

opportunity_cost.max_quote_age_days:
  description: Gas and power futures older than this on the calculation day are not used.
  unit: days
  section: 30.4.1.1.6.2.2
  value: 31
  status: assumed
  maximum: 3650

opportunity_cost.max_gap_share:
  description: The most hours of a month's price history that may be absent. Each takes the month's
    mean implied heat rate of its hour of day.
  unit: share
  section: 30.4.1.1.6.2.2
  value: 0.1
  status: assumed
  maximum: 1

opportunity_cost.max_nodes:
  description: After this many branch-and-bound nodes, HiGHS stops and gives bounds on a profit.
  unit: nodes
  section: 30.4.1.1.6.2.2
  value: 2000
  status: assumed
  minimum: 1
  maximum: 1000000000

opportunity_cost.max_doubt_share:
  description: A solve has failed if the adder's bounds are further apart than this share of the upper one.
  unit: share
  section: 30.4.1.1.6.2.2
  value: 0.05
  status: assumed
  maximum: 1

opportunity_cost.time_limit_seconds:
  description: A HiGHS solve that takes longer has failed.
  unit: seconds
  section: 30.4.1.1.6.2.1
  value: 120.0
  status: assumed

opportunity_cost.budget_seconds:
  description: The time for all of a month's resources together. One left over keeps its last adder.
  unit: seconds
  section: 30.4.1.1.6.2.1
  value: 1800.0
  status: assumed
