# The XTCE tutorial's satellite. Start "perigee up mission.yaml", and send its
# bits to the link: "cat pass.bin > /dev/tcp/127.0.0.1/10016" in bash.
spacecraft:
  - name: trivialsat
    database: trivialsat.xml
    links:
      - name: bit-sync
        tcp_server: 127.0.0.1:10016
        stream: Downlink
