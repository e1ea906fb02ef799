apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.operating_points
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: 'Average heat rate or average cost curves: 2 to 11 points, from PMin to PMax.'
servers:
  - {server: home, type: local, format: delta, path: inputs/operating_points}
schema:
  - name: operating_points
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [mw, heat_rate_btu_per_kwh, average_cost_usd_per_mwh]}
      - {property: setOrder, value: [mw]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: mw
        description: The operating level.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: heat_rate_btu_per_kwh
        description: Average heat rate, for a gas unit.
        logicalType: number
        logicalTypeOptions: {minimum: 3000, maximum: 1000000}
        synonyms: [{synonym: heat_rate}]
        customProperties:
          - {property: minimumHint, value: 'It looks like MMBtu/MWh: multiply by 1,000.'}
      - name: average_cost_usd_per_mwh
        description: Average fuel cost, for any other unit.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from, mw]
      - name: has_a_rate
        description: The point has neither a heat rate nor an average cost. Fill in one.
        type: custom
        engine: polars
        implementation: heat_rate_btu_per_kwh IS NOT NULL OR average_cost_usd_per_mwh IS NOT NULL
