# No replicas here: autoscaling.yaml sets them.
# The check fails while Redis is away too, which a worker outlives, so liveness is slow to give up.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: live-worker
spec:
  selector:
    matchLabels: {app: onegood, part: live-worker}
  template:
    metadata:
      labels: {app: onegood, part: live-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # or a Service named onegood would set ONEGOOD_PORT
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: onegood
          args: [worker]
          envFrom:
            - configMapRef: {name: onegood-settings}
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: onegood-secrets, key: redis-password}
            - name: ONEGOOD_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@redis:6379/0
            - name: ONEGOOD_QUEUE
              value: live
          startupProbe:
            exec:
              command: [onegood, worker, --check]
            timeoutSeconds: 20
            failureThreshold: 30
          livenessProbe:
            exec:
              command: [onegood, worker, --check]
            periodSeconds: 60
            timeoutSeconds: 20
            failureThreshold: 5
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: solve-worker
spec:
  selector:
    matchLabels: {app: onegood, part: solve-worker}
  template:
    metadata:
      labels: {app: onegood, part: solve-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # or a Service named onegood would set ONEGOOD_PORT
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: onegood
          args: [worker]
          envFrom:
            - configMapRef: {name: onegood-settings}
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: onegood-secrets, key: redis-password}
            - name: ONEGOOD_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@redis:6379/0
            - name: ONEGOOD_QUEUE
              value: solve
          startupProbe:
            exec:
              command: [onegood, worker, --check]
            timeoutSeconds: 20
            failureThreshold: 30
          livenessProbe:
            exec:
              command: [onegood, worker, --check]
            periodSeconds: 60
            timeoutSeconds: 20
            failureThreshold: 5
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
