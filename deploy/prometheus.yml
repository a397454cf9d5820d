# Each process counts for itself, so each container is a target. Docker's DNS answers a service's name with the
# addresses of all its containers. The final dot keeps the name from being tried in the host's own domain.
scrape_configs:
  - job_name: wardrota
    scrape_interval: 15s
    authorization:
      credentials_file: /etc/prometheus/metrics.token
    dns_sd_configs:
      - names: [wardrota., planner., intake., notifier., audit.]
        type: A
        port: 8000
    relabel_configs:
      - source_labels: [__meta_dns_name]
        regex: '(.*)\.'
        target_label: service
