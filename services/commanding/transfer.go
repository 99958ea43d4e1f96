package commanding

import (
	"context"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// cancelPatience is how long the PDU that cancels a file may wait for the link.
// It outlasts one full frame at 2000 bit/s, and bounds the delay of whatever is next.
const cancelPatience = 10 * time.Second

// cfdpSender sends files by CFDP in class 1, one PDU to a packet.
type cfdpSender struct{ craft *config.Spacecraft }

func newFileSender(craft *config.Spacecraft) fileSender { return cfdpSender{craft} }

func (s cfdpSender) prepare(file *pb.FileTransfer, number uint64) (*cfdp.Sender, error) {
	settings, destination := s.craft.FileTransfer, file.GetDestination()
	switch {
	case settings == nil || s.craft.Uplink == nil:
		return nil, fmt.Errorf("%s takes no files: that needs its uplink and file_transfer keys in the mission file", s.craft.Name)
	case len(file.GetData()) > settings.MaxSize:
		return nil, fmt.Errorf("the file has %d bytes, and %s takes at most %d (max_size)", len(file.GetData()), s.craft.Name, settings.MaxSize)
	case destination == "" || strings.HasSuffix(destination, "/"):
		return nil, fmt.Errorf("the destination must name a file on the spacecraft, and %.80q does not", destination)
	case strings.ContainsFunc(destination, unicode.IsControl) || strings.TrimSpace(destination) != destination:
		return nil, fmt.Errorf("the destination %.80q has a control character, or a space at one end", destination)
	}
	return settings.Sender(number, cfdp.File{SourceName: file.GetSource(), DestinationName: destination, Data: file.GetData()})
}

// Check implements fileSender.
func (s cfdpSender) Check(file *pb.FileTransfer) (vc uint32, err error) {
	sender, err := s.prepare(file, 0)
	if err != nil {
		return 0, err
	}
	settings := s.craft.FileTransfer
	// No other PDU is longer than these.
	for _, pdu := range [][]byte{sender.PDU(0), sender.PDU(1), sender.Cancel(0)} {
		packet, err := settings.Carrier().Packet(pdu, 0, false, false)
		if err == nil {
			_, err = uplink.Frame(s.craft.Uplink, uplink.Request{Packet: packet, VC: settings.VC})
		}
		if err != nil {
			return 0, fmt.Errorf("the uplink cannot carry a PDU of %d bytes (see max_pdu): %w", len(pdu), err)
		}
	}
	return uint32(settings.VC), nil
}

// Send implements fileSender.
func (s cfdpSender) Send(ctx context.Context, file *pb.FileTransfer, number uint64, out partWriter) error {
	sender, err := s.prepare(file, number)
	if err != nil {
		return err
	}
	carrier := s.craft.FileTransfer.Carrier()
	send := func(ctx context.Context, pdu []byte, progress int, first, last bool) error {
		return out(ctx, uint64(progress), func(count uint16) ([]byte, error) { return carrier.Packet(pdu, count, first, last) })
	}
	sent := 0
	for ; sent < sender.Count(); sent++ {
		if err = ctx.Err(); err == nil {
			err = send(ctx, sender.PDU(sent), sender.Progress(sent+1), sent == 0, sent == sender.Count()-1)
		}
		if err != nil {
			break
		}
	}
	if err == nil || ctx.Err() == nil || sent == 0 {
		return err
	}
	// The spacecraft would otherwise keep what it has, and wait for the rest.
	closing, done := context.WithTimeout(context.WithoutCancel(ctx), cancelPatience)
	defer done()
	if closeErr := send(closing, sender.Cancel(sent), sender.Progress(sent), false, true); closeErr != nil {
		return fmt.Errorf("%w; the spacecraft may not have been told: %w", err, closeErr)
	}
	return err
}
