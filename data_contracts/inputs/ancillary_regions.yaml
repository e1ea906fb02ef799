apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_regions
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The PNodes of each Ancillary Service Region, as a set that holds until the next. One region
    may lie within another.
schema:
  - name: ancillary_regions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.2.1'}
      - {property: classification, value: public}
      - {property: setOrder, value: [pnode]}
    properties:
      - name: region
        description: The Ancillary Service Region.
        logicalType: string
        primaryKey: true
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
        primaryKey: true
      - name: pnode
        description: A pricing node in the region.
        logicalType: string
        required: true
