apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.proposal_deadlines
version: 1.0.0
status: active
domain: filings
description:
  purpose: The proposals that were pending in a month, as they stood at its end, with their deadlines.
servers:
  - {server: home, type: local, format: parquet, path: published/proposal_deadlines/*.parquet}
schema:
  - name: proposal_deadlines
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.3.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [status, response_due_on, negotiation_ends_on]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: submitted_on
        description: The day of the proposal.
        logicalType: date
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator; empty for a resource that is not in resources.
        logicalType: string
      - name: status
        description: Where the proposal stands.
        logicalType: string
        required: true
        enum:
          - {value: awaiting_response}
          - {value: in_negotiation}
          - {value: may_file_with_ferc}
          - {value: at_ferc}
          - {value: agreed}
          - {value: closed}
      - name: response_due_on
        description: The last day for the ISO's written response.
        logicalType: date
        required: true
      - name: is_response_late
        description: The response came after that day, or that day passed without one.
        logicalType: boolean
        required: true
      - name: negotiation_ends_on
        description: The last day of negotiations, after which the coordinator may file with FERC.
        logicalType: date
        required: true
      - name: effective_by
        description: The day by which an agreed bid takes effect.
        logicalType: date
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: deadlines_follow_submission
        description: A deadline cannot come before its proposal.
        type: custom
        engine: polars
        implementation: response_due_on >= submitted_on AND negotiation_ends_on >= submitted_on
