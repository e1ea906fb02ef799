apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.grid_charges
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: The volumetric Grid Management Charge, and its EIM counterpart.
servers:
  - {server: home, type: local, format: delta, path: inputs/grid_charges}
schema:
  - name: grid_charges
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.7.1.1.1.1(c), 29.39(d)'}
      - {property: classification, value: public}
      - property: mainColumns
        value: [market_services_usd_per_mwh, system_operations_usd_per_mwh, bid_segment_fee_usd]
    properties:
      - name: area
        description: Whose charges.
        logicalType: string
        required: true
        enum: [{value: CISO, tags: [CAISO]}, {value: EIM, tags: [WEIM]}]
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: market_services_usd_per_mwh
        description: Market Services Charge.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100}
      - name: system_operations_usd_per_mwh
        description: System Operations Charge.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100}
      - name: bid_segment_fee_usd
        description: Bid Segment Fee.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [area, effective_from]
