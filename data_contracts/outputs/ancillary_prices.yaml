apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_prices
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The Ancillary Service Marginal Price of each service in each region, in the intervals that
    have a requirement.
servers:
  - {server: home, type: local, format: parquet, path: published/ancillary_prices/*.parquet}
schema:
  - name: ancillary_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.2'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [price_usd_per_mw]}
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
      - name: region
        description: The Ancillary Service Region.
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
      - name: price_usd_per_mw
        description: 'The price for an hour: the sum of the shadow prices of every requirement that the
          service helps to meet.'
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: $/MW}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
