apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.point_owners
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: The owners of the capacity that leaves the grid at each Scheduling Point, as a set that
    holds until the next.
servers:
  - {server: home, type: local, format: delta, path: inputs/point_owners}
schema:
  - name: point_owners
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26.1.4.2'}
      - {property: classification, value: public}
      - {property: setOrder, value: [owner]}
      - {property: mainColumns, value: [owner, capacity_mw, is_low_voltage]}
    properties:
      - name: scheduling_point
        description: The Scheduling Point.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next
          row of its key.
        logicalType: date
      - name: owner
        description: The Participating Transmission Owner.
        logicalType: string
        required: true
      - name: capacity_mw
        description: Its ownership and Entitlements there, less Encumbrances.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: is_low_voltage
        description: Its facility there is a low voltage one.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [scheduling_point, effective_from, owner]
