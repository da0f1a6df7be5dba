# Replicas behind a Service, at http://lzwd:8080.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lzwd
spec:
  selector:
    matchLabels: {app: lzwd}
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  template:
    metadata:
      labels: {app: lzwd}
    spec:
      # A Service named lzwd would otherwise fill the environment with LZWD_ variables.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      containers:
        - name: lzwd
          image: lzwd
          ports:
            - {name: http, containerPort: 8080}
          env:
            - {name: LZWD_MEMORY_BUDGET, value: 256MiB}
            - {name: LZWD_MAX_CONNECTIONS, value: "1024"}
            - {name: LZWD_SPOOL_LIMIT, value: 16GiB}
            # Time for every node to stop sending requests here.
            - {name: LZWD_DRAIN_DELAY, value: 5s}
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 4
          resources:
            # The kubelet does not count the spool's nameless files, so this request is what keeps room for them.
            requests: {cpu: "1", memory: 1Gi, ephemeral-storage: 17Gi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: spool, mountPath: /spool}
      volumes:
        - name: spool
          emptyDir: {sizeLimit: 17Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: lzwd
spec:
  selector: {app: lzwd}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: lzwd
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: lzwd}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 80}
