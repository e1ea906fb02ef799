apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.storage_resources
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: The size, losses and cycling cost of each battery. The storage option needs them.
servers:
  - {server: home, type: local, format: delta, path: inputs/storage_resources}
schema:
  - name: storage_resources
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [energy_mwh, round_trip_efficiency, variable_cost_usd_per_mwh]}
    properties:
      - name: resource_id
        description: The resource. In resources, its pmin_mw is the most that it can charge, as a negative
          number.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: energy_mwh
        description: The energy that it can deliver from a full charge.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0.001, maximum: 10000000}
      - name: round_trip_efficiency
        description: The share of the energy drawn in charging that it gives back, such as 0.85 for 85%.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0.01, maximum: 1}
        customProperties:
          - {property: unit, value: share}
      - name: variable_cost_usd_per_mwh
        description: What discharging costs in wear on the cells and other upkeep.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
