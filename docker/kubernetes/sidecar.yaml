# lzwd beside one application, which reaches it at http://127.0.0.1:8080. Needs Kubernetes 1.29 or later.
# First make the token, and perhaps the dictionaries:
#   kubectl create secret generic lzwd --from-literal=tokens="$(openssl rand -hex 32)"
#   kubectl create configmap lzwd-dictionaries --from-file=dictionaries/
apiVersion: v1
kind: Pod
metadata:
  name: app-with-lzwd
spec:
  automountServiceAccountToken: false
  securityContext:
    seccompProfile: {type: RuntimeDefault}
  terminationGracePeriodSeconds: 30
  containers:
    - name: app
      image: your-app:1.0
      securityContext:
        runAsNonRoot: true
        allowPrivilegeEscalation: false
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: tokens, mountPath: /secrets, readOnly: true}
  # An init container that restarts is a sidecar: it is ready before the application, and stops after it.
  initContainers:
    - name: lzwd
      image: lzwd:0.4.0
      restartPolicy: Always
      env:
        - {name: LZWD_LISTEN, value: "127.0.0.1:8080"}
        - {name: LZWD_MEMORY_BUDGET, value: 64MiB}
        - {name: LZWD_MAX_CONNECTIONS, value: "256"}
        - {name: LZWD_SPOOL_LIMIT, value: 2GiB}
        # The spool has room for four results of the largest size.
        - {name: LZWD_MAX_OUTPUT, value: 512MiB}
        - {name: LZWD_MAX_WORK_TIME, value: 30s}
        - {name: LZWD_TOKEN_FILE, value: /secrets/tokens}
        - {name: LZWD_DICTIONARY_DIR, value: /dictionaries}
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
        - {name: tokens, mountPath: /secrets, readOnly: true}
        - {name: dictionaries, mountPath: /dictionaries, readOnly: true}
  volumes:
    - name: spool
      emptyDir: {sizeLimit: 3Gi}
    - name: tokens
      secret: {secretName: lzwd}
    - name: dictionaries
      configMap: {name: lzwd-dictionaries, optional: true}
