apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.exceptional_dispatches
version: 1.0.0
status: active
domain: exceptional_dispatch
description:
  purpose: Exceptional Dispatches, a row for each resource and hour.
servers:
  - {server: home, type: local, format: delta, path: inputs/exceptional_dispatches}
schema:
  - name: exceptional_dispatches
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.10'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [purpose, from_mw, to_mw, energy_mwh]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: purpose
        description: 'Why it was dispatched: for a constraint, to keep ancillary services or RUC capacity
          available, to reach its Minimum Dispatchable Level, for the Sacramento Delta, or otherwise.'
        logicalType: string
        required: true
        enum:
          - {value: transmission}
          - {value: reserve_ramp}
          - {value: minimum_dispatchable_level}
          - {value: delta_dispatch}
          - {value: other}
      - name: constraint_id
        description: The constraint, where the purpose is transmission.
        logicalType: string
        customProperties:
          - {property: matching, value: unspaced}
      - name: from_mw
        description: The level at which the resource would have been without the dispatch.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: to_mw
        description: The level to which it was dispatched.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: energy_mwh
        description: Exceptional Dispatch Energy delivered; empty for the whole range over the whole hour.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: lmp_usd_per_mwh
        description: The resource-specific LMP; empty for the hour's mean real-time LMP at its PNode.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: has_bids
        description: False if the resource did not bid in both markets; empty to go by energy_bids.
        logicalType: boolean
    quality:
      - name: names_its_constraint
        description: The purpose is transmission, but there is no constraint_id. Name the constraint.
        type: custom
        engine: polars
        implementation: purpose <> 'transmission' OR constraint_id IS NOT NULL
      - name: energy_follows_the_dispatch
        description: energy_mwh does not have the sign of to_mw less from_mw. Correct the energy or the
          levels.
        type: custom
        engine: polars
        implementation: energy_mwh * (to_mw - from_mw) >= 0 AND (energy_mwh = 0 OR to_mw <> from_mw)
