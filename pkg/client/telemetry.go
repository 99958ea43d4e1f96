package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/url"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Sample is one value of a parameter.
type Sample struct {
	// Parameter is the qualified name, with its array indexes.
	Parameter string   `json:"parameter"`
	Time      tai.Time `json:"time"`
	// Raw and Value are each a json.Number, a string or a bool. An enumeration's
	// Value is its label, and Value is nil if the raw value gives none.
	Raw   any    `json:"raw"`
	Value any    `json:"value"`
	Unit  string `json:"unit"`
	// Status says what is wrong with the sample. It is empty for a good one.
	Status string `json:"status"`
	// Alarm is the level, from normal to severe. An archived sample has none.
	Alarm string `json:"alarm"`
	// Expires is when the value goes stale, or zero. An archived sample has none.
	Expires  tai.Time `json:"expires,omitzero"`
	PacketID string   `json:"packet_id"`
}

// Values returns the current values of parameters, which are names or patterns.
// None means all. A parameter that has no value yet is left out.
func (c *Client) Values(ctx context.Context, spacecraft string, parameters ...string) ([]Sample, error) {
	var list struct{ Values []Sample }
	err := c.JSON(ctx, http.MethodGet, SpacecraftPath(spacecraft, "values"), url.Values{"parameter": parameters}, nil, &list)
	return list.Values, err
}

// Samples yields archived values in order of time. Both ends of the range are
// included, and an end that is zero is open. An error is the last thing yielded.
func (c *Client) Samples(ctx context.Context, spacecraft string, from, to tai.Time, parameters ...string) iter.Seq2[Sample, error] {
	return lines[Sample](ctx, c, SpacecraftPath(spacecraft, "samples"), struct {
		Parameters []string `json:"parameters"`
		From       tai.Time `json:"from,omitzero"`
		To         tai.Time `json:"to,omitzero"`
		Format     string   `json:"format"`
	}{parameters, from, to, "jsonl"})
}

// lines posts a query, and yields each line of the answer.
func lines[Line any](ctx context.Context, c *Client, path string, query any) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		var none Line
		body, err := c.Open(ctx, http.MethodPost, path, nil, query)
		if err != nil {
			yield(none, err)
			return
		}
		defer body.Close()
		for decoder := exactDecoder(body); ; {
			var line Line
			if err := decoder.Decode(&line); errors.Is(err, io.EOF) {
				return
			} else if err != nil {
				yield(none, fmt.Errorf("the answer from %s was cut short: %w", c.base, err))
				return
			}
			if !yield(line, nil) {
				return
			}
		}
	}
}

// exactDecoder keeps the digits of 64-bit integers, which a float64 would round.
func exactDecoder(r io.Reader) *json.Decoder {
	decoder := json.NewDecoder(r)
	decoder.UseNumber()
	return decoder
}
