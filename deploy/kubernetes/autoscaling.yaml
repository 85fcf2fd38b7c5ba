# A process for each piece of work, waiting or in hand. By the waiting alone, workers that were
# all busy would look idle. Every API reports the same figures, so KEDA may ask any of them.
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: read-key
spec:
  secretTargetRef:
    - {parameter: token, name: onegood-secrets, key: read-key}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: live-worker
spec:
  scaleTargetRef: {name: live-worker}
  minReplicaCount: 1
  maxReplicaCount: 10
  advanced:
    scalingModifiers:
      formula: waiting + active
      target: "2"
      metricType: AverageValue
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 300 # a stopped worker's instances must be loaded again
  triggers:
    - type: metrics-api
      name: waiting
      authenticationRef: {name: read-key}
      metadata:
        url: http://api.onegood.svc:8000/metrics
        authMode: bearer
        format: prometheus
        valueLocation: onegood_queue_depth{queue="live"}
        targetValue: "2"
    - type: metrics-api
      name: active
      authenticationRef: {name: read-key}
      metadata:
        url: http://api.onegood.svc:8000/metrics
        authMode: bearer
        format: prometheus
        valueLocation: onegood_queue_active{queue="live"}
        targetValue: "2"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: solve-worker
spec:
  scaleTargetRef: {name: solve-worker}
  minReplicaCount: 1
  maxReplicaCount: 10
  advanced:
    scalingModifiers:
      formula: waiting + active
      target: "2"
      metricType: AverageValue
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 900 # a stopped worker's jobs start again
  triggers:
    - type: metrics-api
      name: waiting
      authenticationRef: {name: read-key}
      metadata:
        url: http://api.onegood.svc:8000/metrics
        authMode: bearer
        format: prometheus
        valueLocation: onegood_queue_depth{queue="solve"}
        targetValue: "2"
    - type: metrics-api
      name: active
      authenticationRef: {name: read-key}
      metadata:
        url: http://api.onegood.svc:8000/metrics
        authMode: bearer
        format: prometheus
        valueLocation: onegood_queue_active{queue="solve"}
        targetValue: "2"
