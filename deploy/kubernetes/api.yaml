apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
spec:
  replicas: 2
  selector:
    matchLabels: {app: onegood, part: api}
  template:
    metadata:
      labels: {app: onegood, part: api}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # or a Service named onegood would set ONEGOOD_PORT
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: onegood
          args: [api]
          envFrom:
            - configMapRef: {name: onegood-settings}
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: onegood-secrets, key: redis-password}
            - name: ONEGOOD_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@redis:6379/0
            - name: ONEGOOD_API_KEYS
              valueFrom:
                secretKeyRef: {name: onegood-secrets, key: api-keys}
            - name: ONEGOOD_READ_KEYS
              valueFrom:
                secretKeyRef: {name: onegood-secrets, key: read-key}
          ports:
            - {name: http, containerPort: 8000}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz, which fails on every API at once when Redis or the workers are away.
          # Without workers an API still reads, queues updates, and tells KEDA of the backlog.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
            failureThreshold: 12
          lifecycle:
            preStop:
              sleep: {seconds: 5} # until the Service has stopped sending requests here
          resources:
            requests: {cpu: 500m, memory: 1Gi}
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
apiVersion: v1
kind: Service
metadata:
  name: api
spec:
  selector: {app: onegood, part: api}
  ports:
    - {name: http, port: 8000, targetPort: http}
