apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.shift_factors
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Each constraint's shift factors, as a set that holds until the next. An unlisted PNode has
    0.
servers:
  - {server: home, type: local, format: delta, path: inputs/shift_factors}
schema:
  - name: shift_factors
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [pnode, shift_factor]}
      - {property: setOrder, value: [pnode]}
    properties:
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: market_run
        description: The market run; empty for all. A set that names the run goes before one that does
          not.
        logicalType: string
        enum:
          - {value: DAM, tags: [IFM]}
          - {value: HASP}
          - {value: FMM, tags: [RTPD]}
          - {value: RTD, tags: [RTM]}
      - name: effective_from
        description: The instant from which the set applies.
        logicalType: timestamp
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        required: true
      - name: shift_factor
        description: Flow in the binding direction for each MW injected at the PNode.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -10, maximum: 10}
        synonyms: [{synonym: ptdf}]
        customProperties:
          - {property: unit, value: MW/MW}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [constraint_id, market_run, effective_from, pnode]
