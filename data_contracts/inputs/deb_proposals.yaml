apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.deb_proposals
version: 1.0.0
status: active
domain: filings
description:
  purpose: Proposals for a negotiated Default Energy Bid, and what has become of each.
servers:
  - {server: home, type: local, format: delta, path: inputs/deb_proposals}
schema:
  - name: deb_proposals
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.3.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [responded_on, agreed_on, filed_on, closed_on]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: submitted_on
        description: The day on which the proposal was submitted and received.
        logicalType: date
        primaryKey: true
        required: true
      - name: responded_on
        description: The day of the ISO's written response.
        logicalType: date
      - name: agreed_on
        description: The day on which it was accepted, or a bid was agreed.
        logicalType: date
      - name: filed_on
        description: The day on which the coordinator filed it with FERC.
        logicalType: date
      - name: closed_on
        description: The day on which it was withdrawn, or FERC ruled.
        logicalType: date
    quality:
      - name: responded_after_submission
        description: responded_on is before submitted_on. Correct one of them.
        type: custom
        engine: polars
        implementation: responded_on >= submitted_on
      - name: agreed_after_submission
        description: agreed_on is before submitted_on. Correct one of them.
        type: custom
        engine: polars
        implementation: agreed_on >= submitted_on
      - name: filed_after_submission
        description: filed_on is before submitted_on. Correct one of them.
        type: custom
        engine: polars
        implementation: filed_on >= submitted_on
      - name: closed_after_submission
        description: closed_on is before submitted_on. Correct one of them.
        type: custom
        engine: polars
        implementation: closed_on >= submitted_on
