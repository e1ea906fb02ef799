apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.mpm_schedules
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Each resource's schedule in the pre-market run.
servers:
  - {server: home, type: local, format: delta, path: inputs/mpm_schedules}
schema:
  - name: mpm_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '31.2, 34.1.5'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [dispatch_mw, available_mw]}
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
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: dispatch_mw
        description: The dispatch. Below 0 counts as 0.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: previous_dispatch_mw
        description: The dispatch in the interval before; empty for the same. Real time only.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: available_mw
        description: Capacity after derates; empty for PMax.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: reserved_mw
        description: Capacity held for upward ancillary services.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
      - name: reserved_down_mw
        description: Capacity held for regulation down.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
