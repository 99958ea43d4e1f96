package files

import (
	"context"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/filelink"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

// receiver runs the inboxes of one partition of PDUs.
type receiver struct {
	*Service
	out     *bus.Producer
	inboxes map[string]*inbox
	// handled and durable are the offsets after the last record that was taken, and that was saved.
	handled, durable int64
}

// openReceiver starts from what the archive holds, so that one that was restored reads again what it lacks.
func (s *Service) openReceiver(ctx context.Context, partition int, out *bus.Producer) (bus.Handler, error) {
	_, end, err := s.env.Bus.Bounds(ctx, filelink.PDUs, partition)
	if err != nil {
		return nil, err
	}
	h := &receiver{Service: s, out: out, inboxes: map[string]*inbox{}}
	var starts []int64
	for name, craft := range s.senders {
		if p, err := s.env.Bus.Partition(ctx, filelink.PDUs, name, 0); err != nil {
			return nil, err
		} else if p != partition {
			continue
		}
		maxPDU := 0
		if craft.FileTransfer != nil {
			maxPDU = craft.FileTransfer.MaxPDU
		}
		if h.inboxes[name], err = openInbox(ctx, newShelf(s.store, name), craft.FileDownlink, maxPDU); err != nil {
			return nil, err
		}
		starts = append(starts, h.inboxes[name].saved.Next)
	}
	if h.durable = -1; len(starts) > 0 && slices.Min(starts) > 0 && slices.Max(starts) <= end {
		h.durable = slices.Min(starts)
	}
	h.handled = h.durable
	return h, nil
}

// Durable implements bus.OffsetKeeper.
func (h *receiver) Durable() int64 { return h.durable }

func (h *receiver) Handle(ctx context.Context, records []bus.Record) error {
	for i := range records {
		h.handled = records[i].Offset + 1
		if craft := h.senders[string(records[i].Key)]; craft != nil && h.inboxes[craft.Name] != nil {
			if err := h.take(ctx, craft, &records[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (h *receiver) take(ctx context.Context, craft *config.Spacecraft, r *bus.Record) error {
	b := h.inboxes[craft.Name]
	kind, data := filelink.Read(r)
	if kind != filelink.Contact {
		pdu, err := cfdp.Parse(data)
		if err != nil {
			return h.out.Reject(ctx, filelink.PDUs, r, fmt.Sprintf("no CFDP PDU follows %d bytes of header: %v", craft.FileDownlink.HeaderBytes, err))
		}
		if !pdu.TowardSender {
			if err := b.receive(ctx, arrival{pdu, r.Header.Received, r.Offset, kind == filelink.RealTime}); err != nil {
				return err
			}
		}
	}
	if kind != filelink.Playback {
		if err := b.tick(ctx, r.Header.Received); err != nil {
			return err
		}
	}
	if len(b.replies) == 0 && len(b.transfers) < 2*b.window() {
		return nil
	}
	// The spacecraft is told nothing that a kill could make untrue.
	if err := h.save(ctx, craft.Name, b); err != nil {
		return err
	}
	for _, reply := range b.replies {
		if data, err := reply.Append(nil); err == nil && craft.FileTransfer != nil {
			if err := h.out.Send(ctx, filelink.Replies, craft.Name, filelink.Record(craft.Name, filelink.Reply, data, &r.Header)); err != nil {
				return err
			}
		}
	}
	b.replies = nil
	return nil
}

func (h *receiver) save(ctx context.Context, spacecraft string, b *inbox) error {
	if err := b.save(ctx); err != nil {
		return err
	}
	for _, event := range b.events {
		event.Spacecraft, event.Source = spacecraft, "archive"
		if err := h.out.Event(ctx, event); err != nil {
			return err
		}
	}
	b.events = nil
	return nil
}

func (h *receiver) Checkpoint(ctx context.Context) ([]byte, error) {
	for spacecraft, b := range h.inboxes {
		if err := h.save(ctx, spacecraft, b); err != nil {
			return nil, err
		}
		b.release()
	}
	if err := h.out.Flush(ctx); err != nil {
		return nil, err
	}
	h.durable = h.handled
	return nil, nil
}

func (h *receiver) Close() {}
