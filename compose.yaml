# i2pbook beside i2pd. docs/home-server.md explains it, and how to open it to other devices.
services:
  i2pbook:
    build:
      context: .
      dockerfile: Containerfile
    restart: unless-stopped
    # It may wait a minute for an import that is under way.
    stop_grace_period: 70s
    ports:
      - "127.0.0.1:7690:7690"
      - "127.0.0.1:7691:7691"
    environment:
      I2PBOOK_PAGE_URL: http://127.0.0.1:7690
      I2PBOOK_PROXY_HOST: 0.0.0.0
      # Connections to a port that is published on 127.0.0.1 come from the network below.
      I2PBOOK_PROXY_ALLOW: 172.30.76.0/28
      I2PBOOK_PROXY: i2pd:4444
      I2PBOOK_SAM: i2pd:7656
      I2PBOOK_I2CP: i2pd:7654
      I2PBOOK_TEACH_ROUTER: "true"
      I2PBOOK_UPDATE_EVERY: 12h
    volumes:
      - book:/data

  i2pd:
    image: purplei2p/i2pd
    restart: unless-stopped
    # These ports are not published, so only i2pbook reaches them.
    entrypoint:
      - i2pd
      - --datadir=/home/i2pd/data
      - --certsdir=/i2pd_certificates
      - --httpproxy.address=0.0.0.0
      - --sam.enabled=true
      - --sam.address=0.0.0.0
      - --i2cp.enabled=true
      - --i2cp.address=0.0.0.0
    volumes:
      - router:/home/i2pd/data

networks:
  default:
    ipam:
      config:
        - subnet: 172.30.76.0/28

volumes:
  book:
  router:
