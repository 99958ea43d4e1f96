//go:build unix

package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

const (
	// radiation is a little more than MARK's 40-byte CLTU takes at 2000 bit/s, after which the link is idle.
	radiation = 170 * time.Millisecond
	patience  = time.Minute
)

var operator = api.Authorship{Author: "operator"}

type arrival struct {
	sim.Arrival
	at time.Time
}

// meter sends commands, and hears from the spacecraft when they come.
type meter struct {
	api      *client.Client
	arrivals chan arrival
}

func measure(ctx context.Context, perigee *client.Client, station sim.Station, count int) (delays []time.Duration, err error) {
	m := meter{perigee, make(chan arrival, count)}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return station.Serve(ctx, sim.Options{Seed: 1, Start: tai.Now(), Interval: time.Second / 16, Report: func(a sim.Arrival) {
			select {
			case m.arrivals <- arrival{a, time.Now()}:
			case <-ctx.Done():
			}
		}})
	})
	group.Go(func() error {
		defer stop()
		err := m.openQueue(ctx)
		for err == nil && len(delays) < count {
			var delay time.Duration
			delay, err = m.send(ctx, len(delays))
			delays = append(delays, delay)
		}
		return err
	})
	err = group.Wait()
	return delays, err
}

func (m meter) call(ctx context.Context, method, resource string, body, out any) error {
	return m.api.JSON(ctx, method, client.SpacecraftPath("wise", resource), nil, body, out)
}

// openQueue waits for the uplink, and for the telemetry that verifies commands.
func (m meter) openQueue(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return launch.Poll(ctx, func() error {
		var values api.ValueList
		if err := m.call(ctx, http.MethodGet, "values", nil, &values); err != nil || len(values.Values) == 0 {
			return fmt.Errorf("no telemetry: %w", err)
		}
		var queue api.Queue
		if err := m.call(ctx, http.MethodPost, "queue/release", api.QueueRequest{Authorship: operator}, &queue); err != nil || !queue.Uplink.Connected {
			return fmt.Errorf("the uplink is %+v: %w", queue.Uplink, err)
		}
		return nil
	})
}

// send times one command, and returns once the queue and the link are idle again.
func (m meter) send(ctx context.Context, number int) (time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	text := strconv.Itoa(number)
	request := api.CommandRequest{SendOptions: api.SendOptions{Authorship: operator, Key: text}, Command: "MARK", Arguments: []api.Argument{{Name: "NUMBER", Value: text}}}
	var answer api.Submitted
	start := time.Now()
	if err := m.call(ctx, http.MethodPost, "commands", request, &answer); err != nil {
		return 0, err
	}
	var came arrival
	select {
	case came = <-m.arrivals:
	case <-ctx.Done():
		return 0, fmt.Errorf("command %d did not arrive: %w", number, ctx.Err())
	}
	if came.Rejection != nil || came.Name != "mark" || int(binary.BigEndian.Uint32(came.Packet[7:])) != number {
		return 0, fmt.Errorf("in place of command %d, the spacecraft %v", number, came.Arrival)
	}
	time.Sleep(radiation)
	return came.at.Sub(start), launch.Poll(ctx, func() error {
		var command api.Command
		if err := m.call(ctx, http.MethodGet, "commands/"+answer.Commands[0].ID, nil, &command); err != nil || command.State != api.CommandCompleted {
			return fmt.Errorf("command %d is %q, %s: %w", number, command.State, command.Message, err)
		}
		return nil
	})
}
