apiVersion: 1
datasources:
  - name: Perigee
    uid: perigee
    type: yesoreyeram-infinity-datasource
    access: proxy
    url: $PERIGEE_URL
    jsonData:
      auth_method: bearerToken
      allowedHosts: [$PERIGEE_URL]
    secureJsonData:
      bearerToken: $PERIGEE_TOKEN
