apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.lap_demand
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The Demand of each Load Aggregation Point at each of its PNodes.
servers:
  - {server: home, type: local, format: delta, path: inputs/lap_demand}
schema:
  - name: lap_demand
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 27.2.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [demand_mw, excluded_mw]}
    properties:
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
      - name: lap
        description: The Load Aggregation Point.
        logicalType: string
        primaryKey: true
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: demand_mw
        description: Demand scheduled day-ahead, or forecast in real time. It is negative where generation
          behind the PNode exceeds its load.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: excluded_mw
        description: The part of it under 27.2.1 and 30.5.3.2, which day-ahead weights leave out.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
    quality:
      - name: excluded_within_demand
        description: excluded_mw is above demand_mw, of which it is a part. Correct one of them.
        type: custom
        engine: polars
        implementation: excluded_mw = 0 OR excluded_mw <= demand_mw
