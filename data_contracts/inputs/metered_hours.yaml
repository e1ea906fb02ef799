apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.metered_hours
version: 1.0.0
status: active
domain: bid_adders
description:
  purpose: Each resource's hourly metered output.
servers:
  - {server: home, type: local, format: delta, path: inputs/metered_hours}
schema:
  - name: metered_hours
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.8.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [metered_mwh, is_mitigated]}
    properties:
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: metered_mwh
        description: Metered output. It may be negative.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: is_mitigated
        description: The unit was mitigated in the hour; empty if unknown.
        logicalType: boolean
