package sim

import (
	"errors"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
)

// Files go down after CFDP_PDU_Downlink of the WISE ground interface document.
const (
	fileDownlinkVC = 2
	maxPDU         = 994
	// pdusPerInterval is how many PDUs of a file follow each housekeeping packet.
	pdusPerInterval = 4
)

// fileEntity sends a file down, and receives in class 2. WISE itself has only class 1.
type fileEntity struct {
	interval time.Duration
	timing   cfdp.Timing
	sender   *cfdp.Sender
	sent     int
	outgoing *cfdp.Outgoing // in class 2
	incoming *cfdp.Incoming
	count    uint16
}

func newFileEntity(options Options) (e *fileEntity, err error) {
	e = &fileEntity{interval: options.Interval, timing: cfdp.Timing{Timer: 8 * options.Interval, Attempts: 1000}}
	if options.File == nil {
		return e, nil
	}
	e.sender, err = cfdp.NewSender(cfdp.Header{
		Transaction: cfdp.Transaction{Source: 2, Sequence: 1}, Destination: 1, EntityBytes: 1, SequenceBytes: 1, Acknowledged: options.Acknowledged,
	}, cfdp.Modular, maxPDU, *options.File)
	if options.Acknowledged {
		e.outgoing = cfdp.NewOutgoing(e.sender, e.timing)
	}
	return e, err
}

// receive takes a PDU of class 2, and returns the file that it completes.
func (e *fileEntity) receive(p cfdp.PDU) (*cfdp.File, error) {
	if p.TowardSender {
		if e.outgoing == nil {
			return nil, errors.New("no file is going down in class 2")
		}
		e.outgoing.Receive(p)
		return nil, nil
	}
	if e.incoming == nil || !e.incoming.Agrees(p) {
		e.incoming = cfdp.NewIncoming(cfdp.IncomingState{Header: p.Header}, nil, cfdp.ReceiveOptions{Timing: e.timing, MaxSize: maxFileSize, MaxPDU: maxPDU})
	}
	news := e.incoming.Receive(p)
	state := e.incoming.State()
	if !news || !state.Ended || state.Condition != cfdp.NoError {
		return nil, nil
	}
	file := &cfdp.File{SourceName: state.Metadata.SourceName, DestinationName: state.Metadata.DestinationName}
	for _, segment := range e.incoming.Data(cfdp.Range{End: e.incoming.Size()}) {
		file.Data = append(file.Data, segment.Data...)
	}
	return file, nil
}

// due returns the PDUs of one interval.
func (e *fileEntity) due() (pdus [][]byte) {
	if e.incoming != nil {
		for _, reply := range e.incoming.Replies(e.interval) {
			data, _ := reply.Append(nil) // its header was parsed
			pdus = append(pdus, data)
		}
	}
	for range pdusPerInterval {
		if e.outgoing != nil {
			if data := e.outgoing.Next(e.interval / pdusPerInterval); data != nil {
				pdus = append(pdus, data)
			}
		} else if e.sender != nil && e.sent < e.sender.Count() {
			pdus, e.sent = append(pdus, e.sender.PDU(e.sent)), e.sent+1
		}
	}
	return pdus
}

func (e *fileEntity) transmit(d *downlink) error {
	clock := timecode.Field{Code: timecode.CUC, Coarse: 4, Fine: 1}
	for _, pdu := range e.due() {
		data := packet.Header{
			SecondaryHeader: true, APID: fileAPID, Flags: packet.Unsegmented, Count: e.count,
			Length: packet.HeaderLength + secondaryHeaderLength + len(pdu),
		}.Append(nil)
		data, e.count = append(data, 0, 0, 0, 0, 0, filePacketID, groundAPID, fileDownlinkVC), e.count+1
		if err := errors.Join(clock.Put(data[packet.HeaderLength:], d.spacecraft.now), d.radio.Send(fileDownlinkVC, append(data, pdu...))); err != nil {
			return err
		}
	}
	return nil
}
