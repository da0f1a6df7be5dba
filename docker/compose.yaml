# One instance on port 8080:          docker compose -f docker/compose.yaml up
# Two behind HAProxy, on port 8081:   docker compose -f docker/compose.yaml up haproxy
# Stop either:                        docker compose -f docker/compose.yaml --profile replicas down -v
x-lzwd: &lzwd
  build: ..
  read_only: true
  volumes: [/spool]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 1g
  environment: &settings
    LZWD_MAX_CONNECTIONS: "1024"
    # The spool has room for four results of the largest size.
    LZWD_SPOOL_LIMIT: 16GiB
    LZWD_MAX_OUTPUT: 4GiB
    LZWD_MAX_WORK_TIME: 2m
    LZWD_TOKEN: # With no value here, it is passed on if it is set.
  stop_grace_period: 30s
  restart: unless-stopped

# These name no image, so each gets a tag of its own and the two builds cannot collide.
x-replica: &replica
  <<: *lzwd
  profiles: [replicas]
  environment:
    <<: *settings
    LZWD_DRAIN_DELAY: 2s

services:
  lzwd:
    <<: *lzwd
    image: lzwd
    ports: ["127.0.0.1:8080:8080"]

  lzwd-a: *replica
  lzwd-b: *replica

  haproxy:
    # Before 3.0, HAProxy can pass on a stream that was cut as if it were whole.
    image: haproxy:3.0
    profiles: [replicas]
    depends_on: [lzwd-a, lzwd-b]
    ports: ["127.0.0.1:8081:8080"]
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    restart: unless-stopped
