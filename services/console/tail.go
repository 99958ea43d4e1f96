package console

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
)

type tailRequest struct {
	topic      string
	spacecraft string // empty for all
	stream     uint64 // 0 for all
	from       bus.Start
	follow     bool
}

func decodeTailRequest(r *http.Request) (tailRequest, error) {
	query := r.URL.Query()
	request := tailRequest{topic: r.PathValue("topic"), spacecraft: query.Get("spacecraft"), from: bus.Last, follow: query.Get("follow") != "false"}
	if text := query.Get("stream"); text != "" {
		var err error
		if request.stream, err = strconv.ParseUint(text, 16, 64); err != nil || request.stream == 0 {
			return request, fmt.Errorf("a stream's id is 16 hex digits, not %.40q", text)
		}
	}
	switch from := query.Get("from"); from {
	case "start":
		request.from = bus.First
	case "", "end":
	default:
		return request, fmt.Errorf("from is %q; it can be start or end", from)
	}
	return request, nil
}

// tail streams a topic's records as JSON Lines.
func (c *console) tail(ctx context.Context, request tailRequest) (api.Stream, error) {
	topic, err := c.topicNamed(request.topic)
	if err != nil {
		return api.Stream{}, err
	}
	about := request.spacecraft
	if topic == bus.Catalog {
		about = api.EverySpacecraft // its keys do not say whose a version is
	}
	if about != "" {
		if err := api.CallerOf(ctx).Need(about, api.Viewer); err != nil {
			return api.Stream{}, err
		}
	}
	return api.Stream{ContentType: "application/jsonl", Write: func(w io.Writer) error {
		return c.stream(ctx, topic, request, w)
	}}, nil
}

func (c *console) stream(ctx context.Context, topic bus.Topic, request tailRequest, w io.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	caller := api.CallerOf(ctx)
	buffered := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	describer := describer{registry: c.env.Registry, topic: topic}
	return c.env.Bus.Follow(ctx, topic, request.from,
		func(partition int, records []bus.Record) error {
			for i := range records {
				if spacecraft, _ := bus.SplitKey(records[i].Key); !caller.Sees(spacecraft) || request.spacecraft != "" && spacecraft != request.spacecraft {
					continue
				}
				if request.stream != 0 && records[i].Header.ID.Stream != request.stream {
					continue
				}
				if err := encoder.Encode(describer.describe(ctx, partition, &records[i])); err != nil {
					return err
				}
				if topic == bus.Replay && request.stream != 0 && len(records[i].Value) == 0 {
					defer stop() // that replay has ended
				}
			}
			defer w.(http.Flusher).Flush()
			return buffered.Flush()
		},
		func() {
			// From the response's header on, the client misses nothing.
			w.(http.Flusher).Flush()
			if !request.follow {
				stop()
			}
		})
}

func (c *console) topicNamed(name string) (bus.Topic, error) {
	var names []string
	for _, topic := range bus.Topics() {
		if name == string(topic) || name == c.env.Bus.Name(topic) {
			return topic, nil
		}
		names = append(names, string(topic))
	}
	return "", api.Errorf(http.StatusNotFound, "there is no topic %q; there are: %s", name, strings.Join(names, ", "))
}
