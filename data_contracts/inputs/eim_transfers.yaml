apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.eim_transfers
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Each EIM area's net transfer and flexible ramping. Read only for a study of the net transfer
    limit.
servers:
  - {server: home, type: local, format: delta, path: inputs/eim_transfers}
schema:
  - name: eim_transfers
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 29.39(e)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [net_transfer_mw, base_transfer_mw, is_import_constrained]}
    properties:
      - name: market_run
        description: The real-time market run.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: HASP}
          - {value: FMM, tags: [RTPD]}
          - {value: RTD, tags: [RTM]}
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: baa
        description: The EIM balancing authority area.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: loose}
      - name: net_transfer_mw
        description: Net EIM Transfer out of the area in the pre-market run; an import is negative.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: base_transfer_mw
        description: Net EIM Transfer out of the area in the EIM Base Schedules.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: flex_up_award_mw
        description: The sum of the area's Flexible Ramping Up awards.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: flex_up_requirement_mw
        description: The area's Flexible Ramping Up requirement.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: is_import_constrained
        description: Transfers into the area, or into a group that includes it, were constrained.
        logicalType: boolean
        required: true
      - name: has_elected
        description: The area has elected the limit.
        logicalType: boolean
        customProperties:
          - {property: default, value: true}
