apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_awards
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The Ancillary Service capacity awarded to each resource.
servers:
  - {server: home, type: local, format: parquet, path: published/ancillary_awards/*.parquet}
schema:
  - name: ancillary_awards
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [award_mw]}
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
        enum:
          - {value: DAM}
          - {value: RTM}
      - name: market_run
        description: 'The market run: DAM is hourly, HASP and FMM 15-minute, RTD 5-minute.'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM}
          - {value: HASP}
          - {value: FMM}
          - {value: RTD}
      - name: bid_set
        description: 'The bids that were cleared: as submitted (the pre-market run), as mitigated (the
          market''s result), or held to their Default Energy Bids (the benchmark).'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: submitted}
          - {value: mitigated}
          - {value: competitive}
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
      - name: product
        description: The Ancillary Service.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: regulation_up}
          - {value: regulation_down}
          - {value: spinning_reserve}
          - {value: non_spinning_reserve}
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: award_mw
        description: The capacity awarded. In real time it is on top of the awards of earlier market runs.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
