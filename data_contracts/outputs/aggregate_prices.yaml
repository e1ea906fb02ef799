apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.aggregate_prices
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: Prices of Load Aggregation Points and Trading Hubs. A component is empty unless every weighted
    PNode has it.
servers:
  - {server: home, type: local, format: parquet, path: published/aggregate_prices/*.parquet}
schema:
  - name: aggregate_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.2.2, 27.3'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [lmp_usd_per_mwh, congestion_usd_per_mwh, loss_usd_per_mwh]}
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
        description: 'The market run: DAM is hourly, HASP and FMM 15-minute, RTD 5-minute.'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM, tags: [IFM]}
          - {value: HASP}
          - {value: FMM, tags: [RTPD]}
          - {value: RTD, tags: [RTM]}
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: kind
        description: What is priced.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: lap}, {value: trading_hub}]
      - name: aggregate_id
        description: The Load Aggregation Point or Trading Hub.
        logicalType: string
        primaryKey: true
        required: true
      - name: lmp_usd_per_mwh
        description: The weighted average of the LMPs.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: energy_usd_per_mwh
        description: Its energy component.
        logicalType: number
      - name: congestion_usd_per_mwh
        description: Its congestion component.
        logicalType: number
      - name: loss_usd_per_mwh
        description: Its loss component.
        logicalType: number
      - name: ghg_usd_per_mwh
        description: Its greenhouse gas component.
        logicalType: number
      - name: pnodes
        description: PNodes with a weight above 0.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 1}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
