apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.price_checks
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: PNodes whose LMPs failed a check in a day, each with its worst interval. No row means that
    nothing failed.
servers:
  - {server: home, type: local, format: parquet, path: published/price_checks/*.parquet}
schema:
  - name: price_checks
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1, Appendix C'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [failed_intervals, difference_usd_per_mwh]}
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
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: check
        description: 'What failed: the components do not add up, the energy component is not that of the
          system or area, the loss or congestion component does not follow from its factors, or everything
          is 0 while the area has a price.'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: components_sum}
          - {value: energy_component}
          - {value: loss_component}
          - {value: congestion_component}
          - {value: all_zero}
      - name: baa
        description: The area in which the PNode was taken to be.
        logicalType: string
        required: true
      - name: failed_intervals
        description: Intervals that failed.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 1}
      - name: worst_interval_start
        description: The interval with the largest difference, a UTC instant.
        logicalType: timestamp
        required: true
      - name: found_usd_per_mwh
        description: The LMP or component in that interval.
        logicalType: number
        required: true
      - name: expected_usd_per_mwh
        description: What the check expected.
        logicalType: number
        required: true
      - name: difference_usd_per_mwh
        description: Found less expected.
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
