# lzwd beside one application, which reaches it at http://127.0.0.1:8080. Needs Kubernetes 1.29 or later.
apiVersion: v1
kind: Pod
metadata:
  name: app-with-lzwd
spec:
  terminationGracePeriodSeconds: 30
  containers:
    - name: app
      image: your-app
  # An init container that restarts is a sidecar: it is ready before the application, and stops after it.
  initContainers:
    - name: lzwd
      image: lzwd
      restartPolicy: Always
      env:
        - {name: LZWD_LISTEN, value: "127.0.0.1:8080"}
        - {name: LZWD_MEMORY_BUDGET, value: 64MiB}
        - {name: LZWD_MAX_CONNECTIONS, value: "256"}
        - {name: LZWD_SPOOL_LIMIT, value: 2GiB}
      # The kubelet cannot reach loopback, so the probes run inside.
      startupProbe:
        exec: {command: [/lzwd, healthcheck]}
        periodSeconds: 1
        timeoutSeconds: 4
        failureThreshold: 30
      livenessProbe:
        exec: {command: [/lzwd, healthcheck]}
        timeoutSeconds: 4
      resources:
        # The kubelet does not count the spool's nameless files, so this request is what keeps room for them.
        requests: {cpu: 100m, memory: 288Mi, ephemeral-storage: 3Gi}
        limits: {cpu: "2", memory: 288Mi}
      securityContext:
        runAsNonRoot: true
        readOnlyRootFilesystem: true
        allowPrivilegeEscalation: false
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: spool, mountPath: /spool}
  volumes:
    - name: spool
      emptyDir: {sizeLimit: 3Gi}
