on_peak.first_hour_ending:
  description: First on-peak hour of Monday to Saturday, six holidays excepted.
  unit: hour ending
  section: 39.7.1
  value: 7
  status: assumed
  minimum: 1
  maximum: 24

on_peak.last_hour_ending:
  description: Last on-peak hour.
  unit: hour ending
  section: 39.7.1
  value: 22
  status: assumed
  minimum: 1
  maximum: 24

business_day.holidays:
  description: The weekdays that are not Business Days. One on Saturday is kept on Friday, one on Sunday on Monday.
  unit: list
  section: Appendix A
  value: [new_year, king, washington, memorial, juneteenth, independence, labor, columbus, veterans,
    thanksgiving, day_after_thanksgiving, christmas]
  status: assumed
  choices: [new_year, king, washington, memorial, juneteenth, independence, labor, columbus, veterans,
    thanksgiving, day_after_thanksgiving, christmas]
