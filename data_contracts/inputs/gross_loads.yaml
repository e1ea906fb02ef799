apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.gross_loads
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: The Gross Load that each distribution company served in a month, by owner.
servers:
  - {server: home, type: local, format: delta, path: inputs/gross_loads}
schema:
  - name: gross_loads
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26.1.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [gross_load_mwh, low_voltage_mwh]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: distribution_company
        description: The Utility Distribution Company or Metered Subsystem operator.
        logicalType: string
        primaryKey: true
        required: true
      - name: owner
        description: The Participating Transmission Owner.
        logicalType: string
        primaryKey: true
        required: true
      - name: gross_load_mwh
        description: Its Gross Load in this owner's service territory.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 1000000000}
      - name: low_voltage_mwh
        description: The load that pays this owner's Low Voltage Access Charge.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1000000000}
        customProperties:
          - {property: default, value: 0}
