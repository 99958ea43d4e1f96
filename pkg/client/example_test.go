package client_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/perigee-ground/perigee/pkg/client"
)

func Example() {
	// This stands in for a running Perigee.
	perigee := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"values": [{"parameter": "/WISE/Power/BUS_VOLTAGE", "value": 28.5, "unit": "V", "alarm": "normal"}]}`)
	}))
	defer perigee.Close()

	c := client.New(perigee.URL, client.WithToken(os.Getenv("PERIGEE_TOKEN")))
	values, err := c.Values(context.Background(), "wise", "BUS_VOLTAGE")
	if err != nil {
		fmt.Println(err)
	}
	for _, v := range values {
		fmt.Println(v.Parameter, v.Value, v.Unit, v.Alarm)
	}
	// Output: /WISE/Power/BUS_VOLTAGE 28.5 V normal
}

func ExampleClient_Send() {
	ctx, c := context.Background(), client.New("127.0.0.1:8470")
	entries, err := c.Send(ctx, "wise", client.Command{
		Name: "MARK", Arguments: map[string]string{"NUMBER": "1"}, Key: rand.Text(), Author: "operator",
	})
	if err != nil {
		log.Fatal(err)
	}
	entry, err := c.Await(ctx, "wise", entries[0].ID)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(entry.State, entry.Message)
}
