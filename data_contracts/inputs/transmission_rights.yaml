apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.transmission_rights
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: Firm transmission rights of a hydro resource to hubs other than its default.
servers:
  - {server: home, type: local, format: delta, path: inputs/transmission_rights}
schema:
  - name: transmission_rights
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.7.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [rights_mw]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: hub
        description: The power hub. Case, spaces and punctuation do not matter.
        logicalType: string
        primaryKey: true
        required: true
        examples: [Mid-C, Palo Verde, NP15, SP15]
        customProperties:
          - {property: matching, value: loose}
      - name: rights_mw
        description: The rights shown for the month.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
