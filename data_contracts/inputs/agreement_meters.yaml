apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.agreement_meters
version: 1.0.0
status: active
domain: agreement_prices
description:
  purpose: What a signatory and its affiliates did in their Integrated Balancing Authority Area, for
    each hour.
servers:
  - {server: home, type: local, format: delta, path: inputs/agreement_meters}
schema:
  - name: agreement_meters
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.5.3.2.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [generation_mwh, load_mwh]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The signatory of the agreement.
        logicalType: string
        primaryKey: true
        required: true
      - name: generation_mwh
        description: Metered generation that it owns or controls there, item (a).
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: load_mwh
        description: Metered load that it serves there, item (b).
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: scheduled_in_mwh
        description: Energy scheduled in from areas other than the ISO's, item (c).
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: purchases_mwh
        description: Purchases and exchanges within the area, item (d).
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: sales_mwh
        description: Sales and exchanges within the area, item (e).
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: sales_out_mwh
        description: Sales to areas other than the ISO's, item (f).
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
