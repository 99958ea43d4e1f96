package ingest

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/wise/product"
)

const (
	statusInterval = time.Second
	// statusPatience is how long a reader's full socket may hold up its next packet.
	statusPatience = 5 * time.Second
	// quiet is how long after its last byte a link's input counts as still.
	quiet = 2 * time.Second
)

// openStatusServer is like open, for the server of the link's status packets.
func (s *source) openStatusServer() (func(context.Context), error) {
	if s.Contact.StatusServer == "" {
		return func(context.Context) {}, nil
	}
	listener, err := net.Listen("tcp", s.Contact.StatusServer)
	if err != nil {
		return nil, fmt.Errorf("status_server: %w", err)
	}
	return func(ctx context.Context) {
		var readers sync.WaitGroup
		defer readers.Wait()
		defer listener.Close()
		context.AfterFunc(ctx, func() { _ = listener.Close() })
		slots := make(chan struct{}, maxConnections)
		for ctx.Err() == nil {
			conn, err := listener.Accept()
			if err != nil {
				pause(ctx, firstBackoff)
				continue
			}
			select {
			case slots <- struct{}{}:
				readers.Go(func() { s.sendStatus(ctx, conn); <-slots })
			default:
				_ = conn.Close()
			}
		}
	}, nil
}

func (s *source) sendStatus(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	for {
		_ = conn.SetWriteDeadline(time.Now().Add(statusPatience))
		if _, err := conn.Write(s.processorStatus().Append(nil)); err != nil || !pause(ctx, statusInterval) {
			return
		}
	}
}

// processorStatus has the counts of the open contact, or else of the last.
func (s *source) processorStatus() *product.Status {
	link, w := s.status(), s.contacts
	w.mu.Lock()
	status := &product.Status{
		Prime: w.StatusPrime, Name: w.StatusName, Time: tai.Now(), Input: w.input, Locked: link.Locked, VC: w.vc,
		Frames: w.latest.DataFrames, Corrections: w.latest.CorrectedSymbols,
		Uncorrectable: w.latest.Losses["uncorrectable_frames"], SyncLosses: w.latest.SyncLosses,
	}
	overflow := w.latest.Losses["overflow_frames"]+w.latest.Losses["overflow_packets"] > 0
	w.mu.Unlock()
	if status.Time.Sub(tai.Time(s.lastData.Load())) > quiet {
		status.Input, status.Locked = product.InputLow, false
	}
	status.DiskPercent = freePercent(s.craft.service.config.Dir)
	if overflow {
		status.Errors = append(status.Errors, "Data was lost: the spool is full")
	}
	if s.craft.outboxes[0].status().DiskBytes+s.craft.outboxes[playback].status().DiskBytes > 0 {
		status.Errors = append(status.Errors, "Data is waiting on disk for Kafka")
	}
	if link.Problem != "" {
		status.Errors = append(status.Errors, "Link down: "+link.Problem)
	}
	return status
}
