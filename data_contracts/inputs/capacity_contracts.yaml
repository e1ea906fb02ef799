apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.capacity_contracts
version: 1.0.0
status: active
domain: definitions
description:
  purpose: Resource Adequacy and CPM capacity by month.
servers:
  - {server: home, type: local, format: delta, path: inputs/capacity_contracts}
schema:
  - name: capacity_contracts
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.8.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [ra_mw, cpm_mw, has_must_offer]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: ra_mw
        description: Resource Adequacy capacity.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
      - name: cpm_mw
        description: Capacity Procurement Mechanism capacity.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
      - name: has_must_offer
        description: Under another obligation to make capacity available.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
