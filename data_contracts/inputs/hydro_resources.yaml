apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.hydro_resources
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: Hydro resources with storage that may have the Hydro Default Energy Bid.
servers:
  - {server: home, type: local, format: delta, path: inputs/hydro_resources}
schema:
  - name: hydro_resources
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.7}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [default_hub, storage_horizon_months]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: default_hub
        description: The default electric pricing hub.
        logicalType: string
        required: true
        examples: [Mid-C, Palo Verde, NP15, SP15]
        customProperties:
          - {property: matching, value: loose}
      - name: storage_horizon_months
        description: The maximum storage horizon.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 1, maximum: 120}
        customProperties:
          - {property: unit, value: months}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
