apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.transmission_charges
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: What each party pays and receives in a month for access to the grid, for wheeling and for
    interconnection facilities.
servers:
  - {server: home, type: local, format: parquet, path: published/transmission_charges/*.parquet}
schema:
  - name: transmission_charges
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26'}
      - {property: classification, value: confidential}
      - {property: parties, value: [party]}
      - {property: mainColumns, value: [energy_mwh, rate_usd_per_mwh, amount_usd]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: charge
        description: The charge.
        logicalType: string
        required: true
        enum:
          - {value: high_voltage_access}
          - {value: low_voltage_access}
          - {value: wheeling}
          - {value: interconnection_facility}
      - name: party
        description: The distribution company, scheduling coordinator, generator or owner.
        logicalType: string
        required: true
      - name: subject
        description: The owner, Scheduling Point or facility that the charge is for; empty for a
          share of the high voltage revenue.
        logicalType: string
      - name: side
        description: Whether the party pays or receives the amount.
        logicalType: string
        required: true
        enum: [{value: pays}, {value: receives}]
      - name: energy_mwh
        description: The energy on which a payment is charged.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: rate_usd_per_mwh
        description: The rate at which it is charged, unrounded; the mean by energy if it changed in the month.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: amount_usd
        description: The amount.
        logicalType: number
        physicalType: decimal(18,2)
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [month, charge, party, subject, side]
      - name: payments_equal_receipts
        description: What is paid of a charge must equal what is received.
        type: custom
        engine: polars
        implementation: SUM(CASE WHEN side = 'pays' THEN amount_usd ELSE -amount_usd END) OVER
          (PARTITION BY month, charge) = 0
