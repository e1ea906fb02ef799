apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.eim_outage_notices
version: 1.0.0
status: active
domain: eim_checks
description:
  purpose: Notices of planned transmission and generation outages in the EIM.
servers:
  - {server: home, type: local, format: delta, path: inputs/eim_outage_notices}
schema:
  - name: eim_outage_notices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '29.9'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [equipment, submitted_on, starts_on]}
    properties:
      - name: outage_id
        description: The outage's number or name.
        logicalType: string
        primaryKey: true
        required: true
      - name: equipment
        description: The resource or transmission facility.
        logicalType: string
        required: true
      - name: scheduling_coordinator
        description: The EIM Entity's coordinator, which gives the notice.
        logicalType: string
        required: true
      - name: submitted_on
        description: The day of the notice.
        logicalType: date
        required: true
      - name: starts_on
        description: The outage's first day.
        logicalType: date
        required: true
