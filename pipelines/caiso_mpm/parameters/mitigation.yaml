path_test.pivotal_suppliers:
  description: How many portfolios are potentially pivotal.
  unit: portfolios
  section: 39.7.2.2(a)(iv)
  value: 3
  status: tariff
  minimum: 1

path_test.min_shift_factor:
  description: The counter-flow for each MW from which a PNode counts in the test.
  unit: MW/MW
  section: 27.4.3.6
  value: 0.02
  status: assumed
  maximum: 1

path_test.hasp_ramp_minutes:
  description: How long a running unit can ramp from its previous dispatch in HASP.
  unit: minutes
  section: 39.7.2.2(b)(iii)
  value: 15
  status: tariff

path_test.hasp_start_minutes:
  description: The longest start-up with which an off-line unit offers its PMin in HASP.
  unit: minutes
  section: 39.7.2.2(b)(iii)
  value: 60
  status: tariff

path_test.fmm_ramp_minutes:
  description: How long a running unit can ramp from its previous dispatch in FMM.
  unit: minutes
  section: 39.7.2.2(b)(iii)
  value: 15
  status: tariff

path_test.fmm_start_minutes:
  description: The longest start-up with which an off-line unit offers its PMin in FMM.
  unit: minutes
  section: 39.7.2.2(b)(iii)
  value: 15
  status: tariff

path_test.rtd_ramp_minutes:
  description: How long a running unit can ramp from its previous dispatch in RTD.
  unit: minutes
  section: 39.7.2.2(b)(iii)
  value: 5
  status: assumed

path_test.rtd_start_minutes:
  description: The longest start-up with which an off-line unit offers its PMin in RTD.
  unit: minutes
  section: 39.7.2.2(b)(iii)
  value: 15
  status: tariff

mitigation.exempt_technologies:
  description: Count in the path test, but are never mitigated.
  unit: technologies
  section: 34.1.5.1
  value: [demand_response, participating_load, storage]
  status: tariff
  choices: [solar, nuclear, coal, wind, hydro, combined_cycle, steam, geothermal, landfill_gas,
    combustion_turbine, reciprocating_engine, biomass, storage, hybrid, demand_response,
    participating_load, import, other]
  changes:
    2021-11-01: {value: [demand_response, participating_load], status: assumed}

mitigation.competitive_lmp_adder:
  description: The Competitive LMP Parameter, added to the competitive LMP before bids are cut to it.
  unit: $/MWh
  section: 34.1.5.5
  value: 0.0
  status: tariff
  maximum: 0.01
  changes:
    2019-11-13: {value: 0.001, status: assumed}

mitigation.hasp_uses_lowest:
  description: HASP uses the lowest of an hour's four mitigated curves in all four intervals.
  unit: switch
  section: 34.1.5.3
  value: true
  status: tariff
  changes:
    2019-11-13: {value: false, status: assumed}

mitigation.fmm_carries_over:
  description: A bid mitigated in FMM stays mitigated for the rest of its hour.
  unit: switch
  section: 34.1.5.2
  value: true
  status: tariff
  changes:
    2019-11-13: {value: false, status: assumed}

mitigation.rtd_carries_over:
  description: A bid mitigated in RTD stays mitigated for the rest of its quarter hour.
  unit: switch
  section: 34.1.5.4
  value: true
  status: tariff
  changes:
    2019-11-13: {value: false, status: assumed}

mitigation.counts_only_cut_bids:
  description: An hour counts as mitigated only if a price was lowered. Otherwise it is enough that a bid
    was subject.
  unit: switch
  section: 39.8.1
  value: true
  status: assumed

mitigation.own_clearing_sets_bids:
  description: Count the mitigation runs that rest on our own clearing in default designations and Bid
    Adders, for a study. The tariff counts the ISO's runs alone.
  unit: switch
  section: 39.7.3
  value: false
  status: tariff

mitigation.limits_eim_transfers:
  description: Compute the net EIM transfer limit of the 2019 draft, for a study. FERC rejected it on
    2019-09-30.
  unit: switch
  section: 29.39(e)
  value: false
  status: public
