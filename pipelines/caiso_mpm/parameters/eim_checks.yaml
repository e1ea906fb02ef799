base_schedule.initial_minutes:
  description: An EIM Base Schedule is first submitted at least this long before its hour.
  unit: minutes
  section: 29.34(f)(1)(A)
  value: 75
  status: tariff
  maximum: 1440

base_schedule.revision_minutes:
  description: It may be revised until this long before its hour.
  unit: minutes
  section: 29.34(f)(1)(B)
  value: 55
  status: tariff
  maximum: 1440

base_schedule.final_minutes:
  description: The EIM Entity's coordinator may revise it until this long before its hour.
  unit: minutes
  section: 29.34(f)(1)(C)
  value: 40
  status: tariff
  maximum: 1440

eim_outage.notice_business_days:
  description: The least notice of a planned outage in the EIM.
  unit: Business Days
  section: 29.9(b)(2), 29.9(c)(2)
  value: 7
  status: tariff
  maximum: 365
