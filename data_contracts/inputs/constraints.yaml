apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.constraints
version: 1.0.0
status: active
domain: definitions
description:
  purpose: The path or area of a constraint. Others need no row.
servers:
  - {server: home, type: local, format: delta, path: inputs/constraints}
schema:
  - name: constraints
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.3}
      - {property: classification, value: public}
      - {property: mainColumns, value: [path, baa]}
    properties:
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: path
        description: Marks a constraint as part of Path 15 or Path 26.
        logicalType: string
        enum: [{value: path_15}, {value: path_26}]
      - name: baa
        description: The balancing authority area. Any but CISO is an EIM area.
        logicalType: string
        examples: [CISO]
        customProperties:
          - {property: default, value: CISO}
          - {property: matching, value: loose}
