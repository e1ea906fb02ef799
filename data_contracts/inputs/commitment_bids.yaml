apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.commitment_bids
version: 1.0.0
status: active
domain: conduct
description:
  purpose: Start-up, minimum load, transition and shut-down costs as they were bid.
servers:
  - {server: home, type: local, format: delta, path: inputs/commitment_bids}
schema:
  - name: commitment_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.3.1(4), 30.7.8 to 30.7.10'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [bid_usd]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        required: true
      - name: market
        description: The market.
        logicalType: string
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: component
        description: A start, an hour at minimum load, a transition to this configuration, or the shut-down
          or an hour of pumping of a load or pump.
        logicalType: string
        required: true
        enum:
          - {value: start_up}
          - {value: minimum_load}
          - {value: transition}
          - {value: shut_down}
          - {value: pumping}
      - name: step
        description: The start-up step, from 1 for the shortest down time.
        logicalType: integer
        logicalTypeOptions: {minimum: 1, maximum: 3}
        customProperties:
          - {property: default, value: 1}
      - name: from_resource_id
        description: The configuration that a transition leaves.
        logicalType: string
      - name: bid_usd
        description: The bid.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 1000000000}
      - name: down_time_minutes
        description: The down time from which a start-up step was bid to apply.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1000000}
      - name: start_up_minutes
        description: The Start-Up Time that was bid for the step.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [trading_day, market, resource_id, component, step, from_resource_id]
