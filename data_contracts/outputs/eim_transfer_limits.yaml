apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.eim_transfer_limits
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: The net EIM transfer limit that FERC rejected. Empty unless mitigation.limits_eim_transfers
    is on.
servers:
  - {server: home, type: local, format: parquet, path: published/eim_transfer_limits/*.parquet}
schema:
  - name: eim_transfer_limits
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 29.39(e)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [transfer_mw, limit_mw]}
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
      - name: market_run
        description: The real-time market run.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: HASP}, {value: FMM}, {value: RTD}]
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: baa
        description: The EIM balancing authority area.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: loose}
      - name: spare_ramp_mw
        description: Flexible Ramping Up awards above the area's requirement.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: transfer_mw
        description: The greater of the pre-market and the base net transfer.
        logicalType: number
        required: true
      - name: limit_mw
        description: 'Their sum: the most that the area may export, net.'
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
