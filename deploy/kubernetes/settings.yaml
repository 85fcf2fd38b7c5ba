# For the API and the workers alike, which must agree on any ONEGOOD_MAX_* limit.
apiVersion: v1
kind: ConfigMap
metadata:
  name: onegood-settings
data:
  ONEGOOD_CONCURRENCY: "2" # also the targets in autoscaling.yaml
