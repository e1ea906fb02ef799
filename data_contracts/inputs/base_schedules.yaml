apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.base_schedules
version: 1.0.0
status: active
domain: eim_checks
description:
  purpose: Each submission and revision of an hourly EIM Base Schedule.
servers:
  - {server: home, type: local, format: delta, path: inputs/base_schedules}
schema:
  - name: base_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '29.34(f)'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [base_mw]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: submitted_at
        description: When it was submitted; empty if that is not known, which leaves its deadline
          unchecked.
        logicalType: timestamp
      - name: base_mw
        description: The base schedule.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: is_from_eim_entity
        description: The EIM Entity's coordinator submitted it, and so has the last deadline.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
      - name: is_participating
        description: The resource is an EIM Participating Resource, and so must have a bid around
          its base schedule.
        logicalType: boolean
        customProperties:
          - {property: default, value: true}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [interval_start, resource_id, submitted_at]
