//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

const (
	goal = 250 * time.Millisecond
	// slack is how long subscribing and the last samples may take.
	slack = time.Minute
)

func measure(ctx context.Context, s settings, address string, station *net.TCPListener) error {
	ctx, cancel := context.WithTimeout(ctx, s.duration+slack)
	defer cancel()
	_ = station.SetDeadline(time.Now().Add(slack))
	link, err := station.Accept()
	if err != nil {
		return err
	}
	defer link.Close()
	subscribe := func(names []string) (io.ReadCloser, error) {
		return client.New(address).Open(ctx, http.MethodPost, client.SpacecraftPath("sat", "live"), nil, api.LiveRequest{Parameters: names})
	}
	stalled, err := subscribe(names(0, parameters))
	if err != nil {
		return err
	}
	defer stalled.Close()

	start := time.Now()
	sent := make([]atomic.Int64, s.duration/packetInterval) // after start
	delays := make([][]time.Duration, s.subscribers)
	var group errgroup.Group
	for i := range delays {
		stream, err := subscribe(names(7*i, s.each))
		if err != nil {
			return err
		}
		group.Go(func() (err error) {
			defer stream.Close()
			delays[i], err = read(stream, s.each, len(sent), func(n int) time.Duration { return time.Since(start) - time.Duration(sent[n].Load()) })
			return err
		})
	}
	ticks := time.Tick(packetInterval)
	for n := 0; n < len(sent) && ctx.Err() == nil; n++ {
		<-ticks
		sent[n].Store(int64(time.Since(start)))
		if _, err := link.Write(packet(n)); err != nil {
			return err
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	got, missed, err := catchUp(stalled, len(sent)*parameters)
	if err != nil {
		return err
	}
	report(s, slices.Concat(delays...), got, missed)
	return nil
}

// read returns, for each packet, the delay of its last sample. It fails unless every sample comes, in order.
func read(stream io.Reader, each, packets int, delayOf func(packet int) time.Duration) (delays []time.Duration, err error) {
	lines := bufio.NewScanner(stream)
	lines.Buffer(make([]byte, 64<<10), 1<<20)
	for count := 0; lines.Scan(); {
		// The subscribers share the server's cores, so they read no more of a line than they must.
		if !bytes.HasPrefix(lines.Bytes(), []byte(`{"type":"sample"`)) {
			continue
		}
		_, raw, _ := bytes.Cut(lines.Bytes(), []byte(`"raw":`))
		raw, _, _ = bytes.Cut(raw, []byte(","))
		if n, err := strconv.Atoi(string(raw)); err != nil || n != count/each {
			return nil, fmt.Errorf("a sample of packet %d was due, not %s", count/each, lines.Bytes())
		}
		if count++; count%each == 0 {
			if delays = append(delays, delayOf(len(delays))); len(delays) == packets {
				return delays, nil
			}
		}
	}
	return nil, errors.Join(fmt.Errorf("a stream ended after %d of %d packets", len(delays), packets), lines.Err())
}

// catchUp reads the stalled stream, until each sample has come or been reported missed.
func catchUp(stream io.Reader, samples int) (got, missed int, err error) {
	for lines := json.NewDecoder(stream); got+missed < samples; {
		var line api.LiveNotice
		if err := lines.Decode(&line); err != nil {
			return 0, 0, fmt.Errorf("the stalled subscriber heard of %d of %d samples: %w", got+missed, samples, err)
		}
		if missed += line.Samples; line.Type == api.LiveSample {
			got++
		}
	}
	return got, missed, nil
}

func report(s settings, delays []time.Duration, got, missed int) {
	slices.Sort(delays)
	// By nearest rank.
	percentile := func(p int) time.Duration { return delays[(len(delays)*p+99)/100-1].Round(100 * time.Microsecond) }
	verdict := "met"
	if percentile(99) >= goal {
		verdict = "MISSED"
	}
	fmt.Printf("%d subscribers to %d parameters at 10 Hz got all their %d samples, in order\n", s.subscribers, s.each, len(delays)*s.each)
	fmt.Printf("one more, stalled throughout, then got %d samples and was told that it had missed %d\n", got, missed)
	fmt.Printf("station's socket to subscriber: median %v, p90 %v, p99 %v, worst %v\n", percentile(50), percentile(90), percentile(99), percentile(100))
	fmt.Printf("goal, p99 under %v: %s\n", goal, verdict)
}
