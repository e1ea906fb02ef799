apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.initial_states
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The state in which a resource begins a trading day. It goes before the result of clearing
    the day before.
servers:
  - {server: home, type: local, format: delta, path: inputs/initial_states}
schema:
  - name: initial_states
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_on, hours_in_state, output_mw, stored_mwh]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource. A plant that is on is in the smallest configuration that reaches its
          output.
        logicalType: string
        primaryKey: true
        required: true
      - name: is_on
        description: It is on at midnight.
        logicalType: boolean
        required: true
      - name: hours_in_state
        description: How long it has been on or off by midnight; empty for longer than any minimum time.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1000000}
        customProperties:
          - {property: unit, value: hours}
      - name: output_mw
        description: Its output in the last interval before midnight. If it is on and this is empty, no
          ramp rate limits its first interval.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: stored_mwh
        description: The energy with which a battery begins and ends the day; empty for clearing.storage_start_share
          of its energy.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 10000000}
    quality:
      - name: no_output_while_off
        description: The resource is off, but its output_mw is not 0. Correct one of them.
        type: custom
        engine: polars
        implementation: is_on OR output_mw = 0
