apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.bid_exemptions
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Resources that get no Generated Bid, where their technology or use limits do not already show
    it.
servers:
  - {server: home, type: local, format: delta, path: inputs/bid_exemptions}
schema:
  - name: bid_exemptions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '40.6.8(e), 30.7.3.4'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [exemption, effective_to]}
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
      - name: exemption
        description: The kind of resource that it is.
        logicalType: string
        required: true
        enum:
          - {value: use_limited}
          - {value: non_generator}
          - {value: variable_energy}
          - {value: hydroelectric}
          - {value: proxy_demand}
          - {value: reliability_demand_response}
          - {value: participating_load}
          - {value: combined_heat_and_power}
          - {value: conditionally_available}
          - {value: non_dispatchable}
          - {value: regulatory_must_take}
          - {value: load_following_mss}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
