apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.supplemental_elections
version: 1.0.0
status: active
domain: exceptional_dispatch
description:
  purpose: Notices choosing supplemental revenues in place of a CPM designation. One stands until the
    next.
servers:
  - {server: home, type: local, format: delta, path: inputs/supplemental_elections}
schema:
  - name: supplemental_elections
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.10.3}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_elected]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: notified_on
        description: The day on which the ISO was told.
        logicalType: date
        primaryKey: true
        required: true
      - name: is_elected
        description: False withdraws an earlier notice.
        logicalType: boolean
        customProperties:
          - {property: default, value: true}
