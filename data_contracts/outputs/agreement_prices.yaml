apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.agreement_prices
version: 1.0.0
status: active
domain: agreement_prices
description:
  purpose: Each import or export under a Market Efficiency Enhancement Agreement, split between the
    agreement's LMP and the default price.
servers:
  - {server: home, type: local, format: parquet, path: published/agreement_prices/*.parquet}
schema:
  - name: agreement_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.5.3.2.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [agreement_mwh, default_mwh, amount_usd]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: market
        description: The market.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: DAM}, {value: RTM}]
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
      - name: scheduling_point
        description: The Scheduling Point.
        logicalType: string
        primaryKey: true
        required: true
      - name: direction
        description: Into or out of the ISO's area.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: import}, {value: export}]
      - name: energy_mwh
        description: The energy cleared.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: agreement_mwh
        description: The part that settles at the agreement's LMP.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: default_mwh
        description: The part that settles at the default price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: agreement_usd_per_mwh
        description: The agreement's LMP.
        logicalType: number
      - name: default_usd_per_mwh
        description: The default price.
        logicalType: number
      - name: amount_usd
        description: What an import is paid or an export is charged; empty where a price that it
          needs is missing.
        logicalType: number
        physicalType: decimal(18,2)
      - name: reason
        description: Why the energy is split as it is.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: parts_add_up
        description: The two parts must add up to the energy cleared.
        type: custom
        engine: polars
        implementation: ABS(agreement_mwh + default_mwh - energy_mwh) < 0.000001
