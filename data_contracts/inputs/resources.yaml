apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.resources
version: 1.0.0
status: active
domain: definitions
description:
  purpose: Master File data of each resource, or of each configuration of a multi-stage resource.
servers:
  - {server: home, type: local, format: delta, path: inputs/resources}
schema:
  - name: resources
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1}
      - {property: classification, value: confidential}
      - property: mainColumns
        value: [technology, pmin_mw, pmax_mw, scheduling_coordinator, deb_ranking, effective_to]
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        required: true
      - name: baa
        description: The balancing authority area. Any but CISO is an EIM area.
        logicalType: string
        examples: [CISO]
        synonyms: [{synonym: baa_id}]
        customProperties:
          - {property: default, value: CISO}
          - {property: matching, value: loose}
      - name: technology
        description: Sets the default VOM, and whether an empty fuel means gas.
        logicalType: string
        required: true
        synonyms: [{synonym: unit_type}]
        enum:
          - {value: solar, tags: [PHOTO VOLTAIC, PV, solar PV, solar thermal]}
          - {value: nuclear}
          - {value: coal}
          - {value: wind, tags: [wind turbine]}
          - {value: hydro, tags: [hydroelectric, hydro turbine, PUMPED STORAGE]}
          - {value: combined_cycle, tags: [CCGT]}
          - {value: steam, tags: [steam turbine]}
          - {value: geothermal}
          - {value: landfill_gas}
          - {value: combustion_turbine, tags: [gas turbine]}
          - {value: reciprocating_engine}
          - {value: biomass}
          - {value: storage, tags: [battery, LESR]}
          - {value: hybrid, tags: [HYBD]}
          - {value: demand_response}
          - {value: participating_load, tags: [PUMP]}
          - {value: import}
          - {value: other, tags: [fuel cell]}
      - name: fuel
        description: The fuel. Empty means natural_gas for combined cycle, steam, turbine and engine;
          any other word means not gas-fired.
        logicalType: string
        examples: [natural_gas]
        synonyms: [{synonym: energy_source}]
        customProperties:
          - {property: matching, value: loose}
      - name: fuel_region
        description: The CAISO fuel region, such as FRSCE1.
        logicalType: string
        synonyms: [{synonym: fuel_region_id}]
      - name: pmin_mw
        description: Minimum operating level.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
        synonyms: [{synonym: pmin}]
      - name: pmax_mw
        description: Maximum operating level.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        synonyms: [{synonym: pmax}, {synonym: net_dependable_capacity}]
      - name: nqc_mw
        description: Net Qualifying Capacity; empty for PMax.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        synonyms: [{synonym: nqc}]
      - name: has_ghg_obligation
        description: Registered with CARB as having a compliance obligation.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
      - name: ghg_rate_t_per_mmbtu
        description: Emission rate of a gas unit; empty for the default.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1}
      - name: ghg_cost_usd_per_mwh
        description: Allowance cost of an obligated unit that is not gas-fired.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: vom_usd_per_mwh
        description: Negotiated variable O&M; empty for the technology's default.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: deb_ranking
        description: DEB options, best first, joined by >. The words are variable_cost, negotiated, lmp,
          frequently_mitigated, hydro and storage.
        logicalType: string
        logicalTypeOptions: {pattern: ^(variable_cost|negotiated|lmp|frequently_mitigated|hydro|storage)(>(variable_cost|negotiated|lmp|frequently_mitigated|hydro|storage))*$}
        examples: [lmp>variable_cost]
      - name: is_rmr
        description: Under a Reliability Must-Run contract.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
      - name: status_changed_on
        description: The latest change of resource status or configurations (27.8.3).
        logicalType: date
      - name: first_bid_on
        description: The day on which a new unit first bid.
        logicalType: date
      - name: bid_adder_usd_per_mwh
        description: Unit-specific Bid Adder; empty for the default.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: parent_resource_id
        description: The multi-stage resource of which this is a configuration. The parent needs no row.
        logicalType: string
      - name: ramp_mw_per_min
        description: Ramp rate; empty for no limit.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: start_up_minutes
        description: Start-up time.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
      - name: pmin_within_pmax
        description: pmin_mw is above pmax_mw. Swap or correct them.
        type: custom
        engine: polars
        implementation: pmin_mw <= pmax_mw
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
