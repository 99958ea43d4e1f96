//go:build unix

package main

import (
	"bufio"
	"context"
	"fmt"
	"net/http"
	"net/url"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/client"
)

// observer watches Perigee through its API.
type observer struct {
	api *client.Client
	// last is the newest packet that the limit checks have seen.
	last api.Value
}

// progress counts packets.
type progress struct{ checked, archived int }

func (o *observer) get(ctx context.Context, resource string, query url.Values, out any) error {
	return o.api.JSON(ctx, http.MethodGet, client.SpacecraftPath("wise", resource), query, nil, out)
}

func (o *observer) progress(ctx context.Context) (progress, error) {
	var current api.ValueList
	if err := o.get(ctx, "values", url.Values{"parameter": {"SEQUENCE_COUNT"}}, &current); err != nil || len(current.Values) == 0 {
		return progress{}, err
	}
	o.last = current.Values[0]
	id, err := bus.ParseID(o.last.PacketID)
	if err != nil {
		return progress{}, err
	}
	var stream api.StreamProgress
	err = o.get(ctx, fmt.Sprintf("streams/%016x", id.Stream), nil, &stream)
	return progress{checked: int(id.Ordinal) + 1, archived: int(min(stream.Packets, stream.Decoded))}, err
}

// checkArchive reads a value of each subsystem back from every packet, and
// returns how many values the archive holds for one packet.
func (o *observer) checkArchive(ctx context.Context, packets int) (valuesPerPacket int, err error) {
	for _, name := range []string{"BUS_VOLTAGE", "PANEL_TEMP[47]", "QUATERNION.W", "UPTIME", "HISTOGRAM[0]"} {
		samples, err := o.countSamples(ctx, api.SampleQuery{Parameters: []string{name}})
		if err != nil {
			return 0, err
		}
		if samples != packets {
			return 0, fmt.Errorf("the archive has %d samples of %s, but %d were sent", samples, name, packets)
		}
	}
	at := o.last.Time.String()
	return o.countSamples(ctx, api.SampleQuery{Parameters: []string{"*"}, From: at, To: at})
}

func (o *observer) countSamples(ctx context.Context, query api.SampleQuery) (int, error) {
	query.Format = "jsonl"
	body, err := o.api.Open(ctx, http.MethodPost, client.SpacecraftPath("wise", "samples"), nil, query)
	if err != nil {
		return 0, err
	}
	defer body.Close()
	count, lines := 0, bufio.NewScanner(body)
	for lines.Scan() {
		count++
	}
	return count, lines.Err()
}
