# Replicas behind a Service, at http://lzwd:8080.
# First make the token, and perhaps the dictionaries:
#   kubectl create secret generic lzwd --from-literal=tokens="$(openssl rand -hex 32)"
#   kubectl create configmap lzwd-dictionaries --from-file=dictionaries/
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
      automountServiceAccountToken: false
      securityContext:
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 35
      containers:
        - name: lzwd
          image: lzwd:0.4.0
          ports:
            - {name: http, containerPort: 8080}
          env:
            - {name: LZWD_MEMORY_BUDGET, value: 256MiB}
            - {name: LZWD_MAX_CONNECTIONS, value: "1024"}
            - {name: LZWD_SPOOL_LIMIT, value: 16GiB}
            # The spool has room for four results of the largest size.
            - {name: LZWD_MAX_OUTPUT, value: 4GiB}
            - {name: LZWD_MAX_WORK_TIME, value: 2m}
            - {name: LZWD_TOKEN_FILE, value: /secrets/tokens}
            - {name: LZWD_DICTIONARY_DIR, value: /dictionaries}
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
            - {name: tokens, mountPath: /secrets, readOnly: true}
            - {name: dictionaries, mountPath: /dictionaries, readOnly: true}
      volumes:
        - name: spool
          emptyDir: {sizeLimit: 17Gi}
        - name: tokens
          secret: {secretName: lzwd}
        - name: dictionaries
          configMap: {name: lzwd-dictionaries, optional: true}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lzwd
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: lzwd}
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
