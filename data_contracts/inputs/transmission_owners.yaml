apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.transmission_owners
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: Each Participating Transmission Owner's annual figures, as filed with FERC and with its
    balancing account included.
servers:
  - {server: home, type: local, format: delta, path: inputs/transmission_owners}
schema:
  - name: transmission_owners
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26.1'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [tac_area, high_voltage_requirement_usd, gross_load_mwh]}
    properties:
      - name: owner
        description: The Participating Transmission Owner.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next
          row of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: tac_area
        description: Its Transmission Access Charge (TAC) Area.
        logicalType: string
        required: true
      - name: high_voltage_requirement_usd
        description: Its High Voltage Transmission Revenue Requirement.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000000000}
      - name: low_voltage_requirement_usd
        description: Its Low Voltage Transmission Revenue Requirement.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000000000}
        customProperties:
          - {property: default, value: 0}
      - name: gross_load_mwh
        description: The Gross Load in its service territory.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1000000000}
        customProperties:
          - {property: default, value: 0}
      - name: connected_load_mwh
        description: For an owner that serves no load, the Gross Load of the utilities connected to
          its low voltage facilities.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1000000000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [owner, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
