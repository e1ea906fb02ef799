apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.cleared_schedules
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The commitment and dispatch of each resource that bid on the day.
servers:
  - {server: home, type: local, format: parquet, path: published/cleared_schedules/*.parquet}
schema:
  - name: cleared_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4.1, 27.4.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_on, dispatch_mw]}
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
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: is_on
        description: The resource is running, or for one that needs no commitment, is available.
        logicalType: boolean
        required: true
      - name: is_committed
        description: Being on or off is the market's decision for this resource. Any other is on
          whenever it bids.
        logicalType: boolean
        required: true
      - name: dispatch_mw
        description: The output; below 0 when charging or pumping.
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: off_gives_nothing
        description: A resource that is off has no output.
        type: custom
        engine: polars
        implementation: is_on OR dispatch_mw = 0
