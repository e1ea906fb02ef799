apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.trades
version: 1.0.0
status: active
domain: trades
description:
  purpose: Each Inter-SC Trade, with what is left of it after validation and confirmation, and what
    it settles for.
servers:
  - {server: home, type: local, format: parquet, path: published/trades/*.parquet}
schema:
  - name: trades
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '28'}
      - {property: classification, value: confidential}
      - {property: parties, value: [seller, buyer]}
      - {property: mainColumns, value: [status, validated_mw, confirmed_mw, amount_usd]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        required: true
      - name: market
        description: The market; for a product other than energy, the label of its latest submission.
        logicalType: string
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        required: true
      - name: product
        description: What is traded.
        logicalType: string
        required: true
        enum:
          - {value: energy}
          - {value: regulation_up}
          - {value: regulation_down}
          - {value: spinning_reserve}
          - {value: non_spinning_reserve}
          - {value: load_uplift}
      - name: seller
        description: The scheduling coordinator from which it is traded.
        logicalType: string
        required: true
      - name: buyer
        description: The scheduling coordinator to which it is traded.
        logicalType: string
        required: true
      - name: location
        description: Where it is traded.
        logicalType: string
      - name: status
        description: A modified trade was cut in validation. An unmatched one lacks a side, or its
          sides disagree.
        logicalType: string
        required: true
        enum: [{value: valid}, {value: modified}, {value: unmatched}, {value: rejected}]
      - name: submitted_mw
        description: The quantity submitted; empty where the two sides disagree.
        logicalType: number
      - name: validated_mw
        description: What is left after validation against the bid. Only this is settled.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: confirmed_mw
        description: The part of validated_mw that the schedule supports. The rest settles at the
          Trading Hub's price. Empty where the schedule is missing.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: price_usd_per_mwh
        description: The location's price for the hour, or an Ancillary Service's user rate.
        logicalType: number
      - name: hub_price_usd_per_mwh
        description: The price of the PNode's Trading Hub, where part of the trade settles at it.
        logicalType: number
      - name: amount_usd
        description: What the seller is charged and the buyer is paid; empty where the reason says
          that nothing is, or can be, settled.
        logicalType: number
        physicalType: decimal(18,2)
      - name: reason
        description: Why the trade has its status, quantities and amount.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [trading_day, market, interval_start, product, seller, buyer, location]
      - name: cuts_only_reduce
        description: Validation and confirmation can only reduce a trade.
        type: custom
        engine: polars
        implementation: confirmed_mw <= validated_mw AND (validated_mw = 0 OR validated_mw <=
          submitted_mw)
      - name: only_accepted_trades_settle
        description: An unmatched or rejected trade has no quantity and no amount.
        type: custom
        engine: polars
        implementation: status IN ('valid', 'modified') OR (validated_mw = 0 AND amount_usd IS NULL)
