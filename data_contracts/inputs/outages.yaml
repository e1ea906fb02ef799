apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.outages
version: 1.0.0
status: active
domain: definitions
description:
  purpose: Outages and derates of which the ISO was notified. Where several overlap, the lowest availability
    holds.
servers:
  - {server: home, type: local, format: delta, path: inputs/outages}
schema:
  - name: outages
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 40.6.8}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [ends_at, available_mw]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: outage_id
        description: The outage's number or name. Each stage of one outage is a row.
        logicalType: string
        primaryKey: true
        required: true
        synonyms: [{synonym: outage_mrid}]
      - name: effective_from
        description: The instant at which it begins. The row holds until the outage's next row.
        logicalType: timestamp
        primaryKey: true
        required: true
        synonyms: [{synonym: starts_at}]
      - name: ends_at
        description: The instant at which the resource is back; empty if that is not known.
        logicalType: timestamp
      - name: available_mw
        description: The most that the resource can give meanwhile; 0 for a full outage.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: ends_after_start
        description: ends_at is not after effective_from. Swap or correct them.
        type: custom
        engine: polars
        implementation: ends_at > effective_from
