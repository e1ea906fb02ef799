apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.forecast_sources
version: 1.0.0
status: active
domain: opportunity_costs
description:
  purpose: What a Use-Limited Resource's price forecast is made from.
servers:
  - {server: home, type: local, format: delta, path: inputs/forecast_sources}
schema:
  - name: forecast_sources
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.4.1.1.6.2.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [power_hub, comparable_pnode]}
    properties:
      - name: resource_id
        description: The resource; of a multi-stage resource, the parent.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: power_hub
        description: The power trading hub. Case, spaces and punctuation do not matter.
        logicalType: string
        required: true
        examples: [Mid-C, Palo Verde, NP15, SP15]
        customProperties:
          - {property: matching, value: loose}
      - name: comparable_pnode
        description: The PNode whose history stands in while its own is twelve months or shorter.
        logicalType: string
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
