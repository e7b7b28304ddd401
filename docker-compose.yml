# Three NATS servers, three agents and a coordinator. ./compose-run sets the variables.
x-diffnet: &diffnet
  image: ${DIFFNET_IMAGE:-diffnet}
  read_only: true
  cap_drop: [ALL]
  environment:
    NATS_TOKEN: ${NATS_TOKEN:?use ./compose-run, which draws a token}

x-broker: &broker
  <<: *diffnet
  command: [broker, --listen, ":4222", --cluster, ":6222", --routes, "nats1:6222,nats2:6222,nats3:6222"]

services:
  nats1: *broker
  nats2: *broker
  nats3: *broker
  # Each agent prefers its own server, and falls back on the others.
  agent1:
    <<: *diffnet
    command: [agent, --name, agent1, --nats, "nats1,nats2,nats3"]
    depends_on: [nats1]
  agent2:
    <<: *diffnet
    command: [agent, --name, agent2, --nats, "nats2,nats3,nats1"]
    depends_on: [nats2]
  agent3:
    <<: *diffnet
    command: [agent, --name, agent3, --nats, "nats3,nats1,nats2"]
    depends_on: [nats3]
  coordinator:
    <<: *diffnet
    build: {context: ., target: "${DIFFNET_TARGET:-from-source}"}
    entrypoint: [/diffnet, run, --agents, "3", --nats, "nats1,nats2,nats3"]
    command: [paper]
    user: ${DIFFNET_USER:-65532:65532}
    working_dir: /work
    volumes:
      - ${DIFFNET_FOLDER:-.}:/work:ro
      - ${DIFFNET_FOLDER:-.}/runs:/work/runs
    depends_on: [agent1, agent2, agent3]

# No port is published, and the containers cannot reach outside.
networks:
  default: {internal: true}
