//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	// bitErrorRate leaves about one frame in ten for Reed-Solomon to correct.
	bitErrorRate = 1e-5
	// linkBitsPerPacket is a packet's share of the CADUs that carry it.
	linkBitsPerPacket = 8 * 993 * 1264 / 1092.0
	burstInterval     = 5 * time.Millisecond
)

// load is a capture on disk, and the time in which to send it.
type load struct {
	path     string
	bytes    int64
	packets  int
	duration time.Duration
}

func prepareLoad(ctx context.Context, dir string, s settings) (*load, error) {
	l := &load{
		path: filepath.Join(dir, "capture.bin"), duration: s.duration,
		packets: int(s.mbps * 1e6 * s.duration.Seconds() / linkBitsPerPacket),
	}
	fmt.Printf("Simulating %d packets, for %v at %g Mbit/s.\n", l.packets, s.duration, s.mbps)
	file, err := os.Create(l.path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	options := sim.Options{Seed: 1, Start: tai.Now(), Interval: 4 * sim.Tick, BitErrorRate: bitErrorRate}
	if err := sim.WriteCADUs(ctx, file, options, l.packets); err != nil {
		return nil, err
	}
	// Syncing now keeps these writes from competing with the pipeline's.
	l.bytes, err = file.Seek(0, io.SeekCurrent)
	return l, errors.Join(err, file.Sync())
}

// share returns how much of the load is due after some time, from 0 to 1.
func (l *load) share(elapsed time.Duration) float64 {
	return min(elapsed.Seconds()/l.duration.Seconds(), 1)
}

// send writes the capture to conn as it falls due, and closes conn.
func (l *load) send(ctx context.Context, conn net.Conn, start time.Time) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	file, err := os.Open(l.path)
	if err != nil {
		return err
	}
	defer file.Close()
	for sent := int64(0); sent < l.bytes; {
		time.Sleep(burstInterval)
		n, err := io.CopyN(conn, file, int64(l.share(time.Since(start))*float64(l.bytes))-sent)
		if err != nil {
			return fmt.Errorf("sending: %w", err)
		}
		sent += n
	}
	return nil
}
