# The rule in docs/metrics.md, which .ci/prometheus puts beside this file.
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: an outage fires, although its series is new, and the alert ends after it
    interval: 1m
    input_series:
      - series: 'wrap_error_failures_total{operation="GET /stock",error_type="500",fault="server"}'
        values: '_x10 600+600x10 6600x20'
    alert_rule_test:
      - {eval_time: 9m, alertname: ServerFailures, exp_alerts: []}
      - eval_time: 15m
        alertname: ServerFailures
        exp_alerts:
          - exp_labels: {operation: GET /stock, severity: page}
            exp_annotations: {summary: GET /stock is failing}
      - {eval_time: 30m, alertname: ServerFailures, exp_alerts: []}

  - name: clients' faults, cancellations and a rare failure don't
    interval: 1m
    input_series:
      - series: 'wrap_error_failures_total{operation="GET /stock",error_type="404",fault="client"}'
        values: '0+600x30'
      - series: 'wrap_error_failures_total{operation="GET /stock",error_type="cancelled",fault="server"}'
        values: '0+600x30'
      - series: 'wrap_error_failures_total{operation="GET /price",error_type="500",fault="server"}'
        values: '0+1x30'
    alert_rule_test:
      - {eval_time: 20m, alertname: ServerFailures, exp_alerts: []}
