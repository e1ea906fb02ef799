apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.open_proposals
version: 1.0.0
status: active
domain: filings
description:
  purpose: The proposals of a Default Energy Bid that are pending on a day, each with its next
    deadline.
servers:
  - {server: home, type: local, format: parquet, path: published/open_proposals/*.parquet}
schema:
  - name: open_proposals
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.7.1.3.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [status, next_due_on, days_left]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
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
      - name: response_due_on
        description: The last day for the ISO's written response.
        logicalType: date
        required: true
      - name: negotiation_ends_on
        description: The last day of negotiations, after which the coordinator may file with FERC.
        logicalType: date
        required: true
      - name: effective_by
        description: The day by which an agreed bid takes effect.
        logicalType: date
      - name: next_due_on
        description: The one of those three days that is to be met next; empty once the matter is
          one for FERC.
        logicalType: date
      - name: days_left
        description: Calendar days until then; below 0 for a response that is overdue.
        logicalType: integer
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
